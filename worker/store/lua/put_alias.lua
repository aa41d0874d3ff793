-- An alias that moves from one timetable to another takes along the live sources that were sent through it.
local alias, kind, id = unpack(ARGV)
if call('HGET', upload_key(id), 'kind') ~= kind then return 0 end
local old_id = timetable_named(alias)
call('HSET', 'apnp:aliases', alias, kind .. ' ' .. id)
if kind ~= 'timetable' or not old_id or old_id == id then return 1 end

local function move(name, record, old_token)
  local token = string.sub(redis.sha1hex(old_token .. id), 1, #old_token)  -- so that the version changes
  local key, renamed = live_body_key(old_id, name), string.gsub(record, old_token, token)
  local body, expiry = call('HGET', key, 'body'), call('EXPIRETIME', key)
  if body then return store_live_source(id, name, renamed, token, body, expiry > 0 and expiry or '', '') end
  delete_live_source(id, name)
  call('HSET', live_index_key(id), name, renamed)
end

local function is_in_force(source)
  return call('EXISTS', live_body_key(old_id, source.name)) == 1
    and (source.max_age == 0 or now < source.received + source.max_age)
end

for _, name in ipairs(call('HKEYS', live_index_key(old_id))) do
  local record = call('HGET', live_index_key(old_id), name)
  local fields = cjson.decode(record)
  if fields.alias == alias then
    if is_in_force(fields) or call('HEXISTS', live_index_key(id), name) == 0 then move(name, record, fields.token) end
    delete_live_source(old_id, name)
  end
end
return 1
