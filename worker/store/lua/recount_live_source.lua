-- Give a live source another record, unless it has been replaced.
local id, name, token, record = unpack(ARGV)
if call('HGET', live_body_key(id, name), 'token') == token then call('HSET', live_index_key(id), name, record) end
