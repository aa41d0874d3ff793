-- Make a reading visible and its chunks permanent in one step. `source` is empty if none was written.
-- It takes the place of another reader's, and so do the upload's scenarios: `scenario_fields` has by id the new
-- record of each, or else a refusal. Their jobs stay, and are outdated. Returns the fields that now stand.
local id, kind, record, reader, token, chunks, source, must_exist, scenario_fields = unpack(ARGV)
local key = upload_key(id)
local standing_reader = reader_of(id)
local new_tables, new_source = table_keys(token, chunks), source_keys(source)

local function give_up(answer)
  call_each('UNLINK', new_tables)
  call_each('UNLINK', new_source)
  return answer
end

local function stands() return {'stands', unpack(entry_of(id))} end

local function take_reading(upload, fields)
  local own = upload_key(upload)
  call('HSET', own, 'reader', reader)
  call('HDEL', own, 'refusal', 'refused_by')
  for name, value in pairs(fields) do call('HSET', own, name, value) end
  for _, job in ipairs(call('SMEMBERS', own .. ':jobs')) do
    call('HSET', job_key(job), 'reader', reader, 'outdated', 1)
  end
end

if not standing_reader and must_exist == '1' then return give_up({'unknown'}) end
if standing_reader == reader then return give_up(stands()) end
if call_each('EXISTS', new_tables) < #new_tables or call_each('EXISTS', new_source) < #new_source then
  return give_up({'lost'})
end

local scenarios, renewed = scenarios_of(id), cjson.decode(scenario_fields)
for _, scenario in ipairs(scenarios) do
  if not renewed[scenario] then return give_up({'outrun'}) end
end

if standing_reader then call_each('UNLINK', table_keys(unpack(call('HMGET', key, 'token', 'chunks')))) end
take_reading(id, {kind = kind, record = record, token = token, chunks = chunks})
for _, scenario in ipairs(scenarios) do take_reading(scenario, renewed[scenario]) end
call('ZADD', 'apnp:uploads:' .. kind, 'NX', stamp, id)
call_each('PERSIST', new_tables)
if source ~= '' then
  call_each(call('HSETNX', key, 'source', source) == 1 and 'PERSIST' or 'UNLINK', new_source)
end
return stands()
