-- Store a scenario, unless it is there already. It has no tables, and always has the reader of its base.
-- Returns the fields that now stand, or false if the base's reading has gone.
local id, kind, record, base, reader = unpack(ARGV)
local key = upload_key(id)
if reader_of(base) ~= reader then return false end
if not reader_of(id) then
  call('HSET', key, 'kind', kind, 'record', record, 'reader', reader, 'token', '', 'chunks', 0, 'base', base)
  call('SADD', upload_key(base) .. ':scenarios', id)
  call('ZADD', 'apnp:uploads:' .. kind, 'NX', stamp, id)
end
return entry_of(id)
