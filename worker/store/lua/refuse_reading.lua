-- Note on an upload and its scenarios why this reader could not read its source, unless it has by now.
local id, reader, refusal = unpack(ARGV)
local standing_reader = reader_of(id)
if not standing_reader or standing_reader == reader then return end
call('HSET', upload_key(id), 'refusal', refusal, 'refused_by', reader)
for _, scenario in ipairs(scenarios_of(id)) do call('HSET', upload_key(scenario), 'refusal', refusal) end
