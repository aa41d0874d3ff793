-- Make a reading visible and its chunks permanent in one step. It takes the place of an older reader's, whose
-- jobs go with it. `source` is empty if none was written.
-- Returns the fields that now stand, and the layouts of the matrices that the caller must drop from the cache.
local id, kind, record, reader, token, chunks, source, must_exist = unpack(ARGV)
local key = upload_key(id)
local standing_reader = reader_of(id)
local new_tables, new_source = table_keys(token, chunks), source_keys(source)

local function give_up(answer)
  call_each('UNLINK', new_tables)
  call_each('UNLINK', new_source)
  return answer
end

local function stands(layouts)
  return {'stands', call('HMGET', key, 'record', 'reader', 'source'), layouts}
end

if not standing_reader and must_exist == '1' then return give_up({'unknown'}) end
if standing_reader and standing_reader >= tonumber(reader) then return give_up(stands({})) end
if call_each('EXISTS', new_tables) < #new_tables or call_each('EXISTS', new_source) < #new_source then
  return give_up({'lost'})
end

local standing_source = call('HGET', key, 'source')
local layouts = standing_reader and delete_reading(id) or {}
call('HSET', key, 'kind', kind, 'record', record, 'reader', reader, 'token', token, 'chunks', chunks)
call('ZADD', 'apnp:uploads:' .. kind, 'NX', stamp, id)
call_each('PERSIST', new_tables)
if standing_source then
  call('HSET', key, 'source', standing_source)
  call_each('UNLINK', new_source)
elseif source ~= '' then
  call('HSET', key, 'source', source)
  call_each('PERSIST', new_source)
end
return stands(layouts)
