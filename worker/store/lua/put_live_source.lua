-- Replace a live source. `expiry` is when its body may go, and is empty for a source that never lapses.
-- One that lapses is kept out of the store's file, which a feed would otherwise fill.
local id, name, record, token, body, expiry, most_sources = unpack(ARGV)
if call('HGET', upload_key(id), 'kind') ~= 'timetable' then return {'unknown'} end
local index, key = live_index_key(id), live_body_key(id, name)
local count = call('HLEN', index) + 1
if call('HEXISTS', index, name) == 0 and count > tonumber(most_sources) then return {'too-many', count} end

-- This changes when Redis restarts or rewrites its file. After either, the file may hold a lapsing source too.
local function file_generation()
  local info = call('INFO', 'server', 'persistence')
  return string.match(info, 'run_id:(%w+)') .. ' ' .. (string.match(info, 'aof_rewrites:(%d+)') or '')
end

-- What the file may hold is deleted from it, or a restart would bring it back.
local generation = file_generation()
if call('HGET', key, 'not_in_file') ~= generation then delete_live_source(id, name) end

if expiry ~= '' then redis.set_repl(redis.REPL_NONE) end
call('UNLINK', key)
call('HSET', index, name, record)
call('HSET', key, 'token', token, 'body', body)
if expiry ~= '' then
  call('HSET', key, 'not_in_file', generation)
  call('EXPIREAT', key, expiry)
end
return {'stored', call('TIME'), call('HVALS', index)}
