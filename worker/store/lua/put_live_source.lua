-- Replace a live source. `alias` is the one that it was sent through, or empty. See `store_live_source` for the rest.
local id, alias, name, record, token, body, expiry, terms, most_sources = unpack(ARGV)
if alias ~= '' and timetable_named(alias) ~= id then return {'moved'} end
if call('HGET', upload_key(id), 'kind') ~= 'timetable' then return {'unknown'} end
local index = live_index_key(id)
local count = call('HLEN', index) + 1
if call('HEXISTS', index, name) == 0 and count > tonumber(most_sources) then return {'too-many', count} end

store_live_source(id, name, record, token, body, expiry, terms)

local sources = {}
for _, each in ipairs(call('HKEYS', index)) do
  table.insert(sources, {call('HGET', index, each), call('EXISTS', live_body_key(id, each))})
end
return {'stored', call('TIME'), sources}
