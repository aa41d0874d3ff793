return call('ZADD', 'apnp:workers', now + ARGV[2], ARGV[1])
