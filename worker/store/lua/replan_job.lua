-- Give an outdated job the fields that follow from this reading. They come after the key of its new matrix.
-- A job that is under way starts again, since its blocks may be others.
local id, reader, matrix = unpack(ARGV, 1, 3)
local key = job_key(id)
local job = call('HMGET', key, 'outdated', 'reader', 'upload', 'status')
if not job[1] or job[2] ~= reader then return end
unindex_job(id)
delete_restoration(id)
call('HSET', key, 'matrix', matrix, unpack(ARGV, 4))
call('HDEL', key, 'outdated', 'uncached')
call('HSETNX', upload_key(job[3]), 'latest:' .. matrix, id)
if job[4] == 'succeeded' then serve_rows(id) end
if is_active(id) then
  forget_attempts(id)
  call('HSET', key, 'next_block', 0, 'done', 0, 'pairs', 0)
  for _, field in ipairs(call('HKEYS', key)) do
    if string.find(field, '^counter:') then call('HDEL', key, field) end
  end
end
