-- `replaced` is the job that the caller found unfit to reuse. If another has come since, that one stands.
local id, upload, reader, matrix, replaced, most_queued = unpack(ARGV, 1, 6)
if call('EXISTS', upload_key(upload)) == 0 then return {'unknown'} end
if reader_of(upload) ~= tonumber(reader) then return {'reread'} end
local latest = call('HGET', upload_key(upload), 'latest:' .. matrix)
if latest and latest ~= replaced then return {'standing', latest} end
if call('ZCARD', 'apnp:active') >= tonumber(most_queued) then return {'busy'} end
call('HSET', job_key(id), 'id', id, 'upload', upload, 'matrix', matrix, 'status', 'queued', 'created', stamp,
  'reader', reader, 'next_block', 0, 'done', 0, 'attempts', 0, 'pairs', 0, unpack(ARGV, 7))
call('HSET', upload_key(upload), 'latest:' .. matrix, id)
call('SADD', upload_key(upload) .. ':jobs', id)
call('ZADD', 'apnp:jobs', stamp, id)
call('ZADD', 'apnp:active', stamp, id)
return {'created', id, call('ZCOUNT', 'apnp:workers', stamp, '+inf')}
