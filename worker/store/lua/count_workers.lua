return call('ZCOUNT', 'apnp:workers', stamp, '+inf')
