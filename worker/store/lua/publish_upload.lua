-- Make a reading visible and its chunks permanent in one step. It takes the place of an older reader's, whose
-- jobs go with it. `source` is empty if none was written. The upload's scenarios change their reading in the same
-- step, and `scenario_records` has their new records by id.
-- Returns the fields that now stand, and the layouts of the matrices that the caller must drop from the cache.
local id, kind, record, reader, token, chunks, source, must_exist, scenario_records = unpack(ARGV)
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

-- With the scenarios of scenarios.
local function scenarios_of(upload)
  local found, at = call('SMEMBERS', upload_key(upload) .. ':scenarios'), 1
  while found[at] do
    for _, each in ipairs(call('SMEMBERS', upload_key(found[at]) .. ':scenarios')) do table.insert(found, each) end
    at = at + 1
  end
  return found
end

if not standing_reader and must_exist == '1' then return give_up({'unknown'}) end
if standing_reader and standing_reader >= tonumber(reader) then return give_up(stands({})) end
if call_each('EXISTS', new_tables) < #new_tables or call_each('EXISTS', new_source) < #new_source then
  return give_up({'lost'})
end

local scenarios, records = scenarios_of(id), cjson.decode(scenario_records)
for _, scenario in ipairs(scenarios) do
  if not records[scenario] then return give_up({'outrun'}) end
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
for _, scenario in ipairs(scenarios) do
  local own = upload_key(scenario)
  local base = call('HGET', own, 'base')
  for _, layout in ipairs(delete_reading(scenario)) do table.insert(layouts, layout) end
  call('HSET', own, 'kind', kind, 'record', records[scenario], 'reader', reader, 'token', '', 'chunks', 0, 'base', base)
end
return stands(layouts)
