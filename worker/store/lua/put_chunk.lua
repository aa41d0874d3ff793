local key, chunk, seconds = unpack(ARGV)
call('SET', key, chunk, 'EX', seconds)
