-- `replaced` is the job that the caller found unfit to reuse. If another has come since, that one stands.
-- `named` has the ids of the job's points and demand, if any, with a space between.
-- After `pin_count` come a token and a body for each live source that the job uses, and then the job's fields.
local id, upload, reader, matrix, replaced, most_queued, named, pin_count = unpack(ARGV, 1, 8)
local first_field = 9 + 2 * pin_count
if call('EXISTS', upload_key(upload)) == 0 then return {'unknown'} end
if reader_of(upload) ~= reader then return {'replaced'} end
for named_id in string.gmatch(named, '%S+') do
  if call('EXISTS', upload_key(named_id)) == 0 then return {'unknown named', named_id} end
end
local latest = call('HGET', upload_key(upload), 'latest:' .. matrix)
if latest and latest ~= replaced then return {'standing', latest} end
if call('ZCARD', 'apnp:active') >= tonumber(most_queued) then return {'busy'} end
call('HSET', job_key(id), 'id', id, 'upload', upload, 'matrix', matrix, 'status', 'queued', 'created', stamp,
  'reader', reader, 'next_block', 0, 'done', 0, 'attempts', 0, 'pairs', 0, unpack(ARGV, first_field))
for at = 9, first_field - 1, 2 do
  local key = pinned_key(ARGV[at])
  call('SET', key, ARGV[at + 1], 'NX')
  call('SADD', key .. ':jobs', id)
end
call('HSET', upload_key(upload), 'latest:' .. matrix, id)
call('SADD', upload_key(upload) .. ':jobs', id)
if named ~= '' then call('HSET', job_key(id), 'points', named) end
for named_id in string.gmatch(named, '%S+') do call('SADD', upload_key(named_id) .. ':jobs', id) end
call('ZADD', 'apnp:jobs', stamp, id)
call('ZADD', 'apnp:active', stamp, id)
return {'created', id, call('ZCOUNT', 'apnp:workers', stamp, '+inf')}
