-- Put before every script. All times come from Redis's clock, so machines need not agree on it.
--
-- apnp:upload:ID        hash: kind, record, reader, token, chunks, source, latest:MATRIX -> job, served:ROWS -> jobs;
--                       refusal and refused_by if it could not be read anew; base for a scenario
-- apnp:upload:ID:scenarios  set of the scenarios whose base it is
-- apnp:upload:ID:jobs   set of its jobs; for points and demand, of the jobs that name them
-- apnp:upload:ID:live   hash: a live source's name -> its record
-- apnp:upload:ID:live:NAME  hash: that source's token and body, and not_in_file if it lapses; without it, it has lapsed
-- apnp:pinned:TOKEN     the copy of a live source's body that jobs hold on to
-- apnp:pinned:TOKEN:jobs  set of those jobs
-- apnp:chunk:TOKEN:N    a piece of an upload's archive
-- apnp:source:TOKEN:N   a piece of a timetable's files, as they were sent
-- apnp:uploads:KIND     uploads by time of creation
-- apnp:aliases          hash: name -> "KIND ID"
-- apnp:job:ID           hash: the job's record; outdated while its matrix, rows and layout must be worked out again
-- apnp:job:ID:attempts  hash: block -> attempts begun
-- apnp:job:ID:partial   hash: running block -> fraction done
-- apnp:job:ID:again     list of blocks to run again
-- apnp:job:ID:restoration  like a job, under the id ID:restoration: work that caches the job's blocks again
-- apnp:jobs             all jobs by time of creation
-- apnp:active           unfinished jobs by the time of their last message to the workers
-- apnp:small            small jobs that have blocks waiting, by their estimated seconds
-- apnp:ended            finished jobs by the time that they ended
-- apnp:leases           "JOB BLOCK" by deadline
-- apnp:workers          workers by deadline
-- apnp:stats            hash: totals for /metrics
-- apnp:format           the store's format
-- apnp:unmigrated       while a migration is under way, the format that it starts from
-- apnp:lock             the process that upgrades the store

local call = redis.call
local clock = call('TIME')
local now = clock[1] + clock[2] / 1e6
local stamp = string.format('%.6f', now)

local function job_key(id) return 'apnp:job:' .. id end
local function upload_key(id) return 'apnp:upload:' .. id end
local function live_index_key(id) return upload_key(id) .. ':live' end
local function live_body_key(id, name) return live_index_key(id) .. ':' .. name end
local function pinned_key(token) return 'apnp:pinned:' .. token end
local function restoration_of(id) return id .. ':restoration' end

local function is_active(id)
  return call('ZSCORE', 'apnp:active', id) ~= false
end

-- A job that is planned anew counts its attempts from the start, so a lease also names its matrix.
local function holds_lease(id, block, attempt, matrix)
  return is_active(id)
    and call('HGET', job_key(id), 'matrix') == matrix
    and call('ZSCORE', 'apnp:leases', id .. ' ' .. block) ~= false
    and call('HGET', job_key(id) .. ':attempts', block) == attempt
end

local function drop_lease(id, block)
  call('ZREM', 'apnp:leases', id .. ' ' .. block)
  call('HDEL', job_key(id) .. ':partial', block)
end

local function waiting_blocks(id)
  if not is_active(id) then return 0 end
  local counts = call('HMGET', job_key(id), 'blocks', 'next_block')
  return counts[1] - counts[2] + call('LLEN', job_key(id) .. ':again')
end

-- A job whose worker has died may have killed it, and so never again runs beside another.
local function offer_if_small(id)
  local seconds, has_lapsed = unpack(call('HMGET', job_key(id), 'small', 'lapsed'))
  if seconds and not has_lapsed and waiting_blocks(id) > 0 then call('ZADD', 'apnp:small', seconds, id) end
end

local function is_restoration(id)
  return call('HEXISTS', job_key(id), 'restores') == 1
end

local function forget_attempts(id)
  local key = job_key(id)
  for _, block in ipairs(call('HKEYS', key .. ':partial')) do drop_lease(id, block) end
  call('DEL', key .. ':attempts', key .. ':again')
end

local function stop_work(id)
  call('ZREM', 'apnp:active', id)
  call('ZREM', 'apnp:small', id)
  forget_attempts(id)
end

local function delete_restoration(id)
  stop_work(restoration_of(id))
  call('DEL', job_key(restoration_of(id)))
end

local function end_job(id, status, error)
  stop_work(id)
  call('HSET', job_key(id), 'status', status, 'finished', stamp, 'error', error or '')
  if is_restoration(id) then return end
  call('ZADD', 'apnp:ended', stamp, id)
  call('HINCRBY', 'apnp:stats', status, 1)
end

local function unpin_bodies(id)
  for token in string.gmatch(call('HGET', job_key(id), 'pins') or '', '%S+') do
    local key = pinned_key(token)
    call('SREM', key .. ':jobs', id)
    if call('EXISTS', key .. ':jobs') == 0 then call('UNLINK', key) end
  end
end

-- Returns 1 if there was such a source.
local function delete_live_source(id, name)
  call('UNLINK', live_body_key(id, name))
  return call('HDEL', live_index_key(id), name)
end

-- `expiry` is when the body may go, and is empty for a source that never lapses. A feed would fill the store's file,
-- so of a source that lapses the file gets no body, and a record only when its `terms` change.
local function store_live_source(id, name, record, token, body, expiry, terms)
  local index, key = live_index_key(id), live_body_key(id, name)
  -- After Redis has restarted or rewritten its file, that may hold a body too, which a restart would bring back.
  local info = call('INFO', 'server', 'persistence')
  local filed = string.match(info, 'run_id:(%w+)') .. ' ' .. (string.match(info, 'aof_rewrites:(%d+)') or '') .. terms
  if call('HGET', key, 'not_in_file') ~= filed then
    call('UNLINK', key)
    call('HSET', index, name, record)
  end
  if expiry ~= '' then redis.set_repl(redis.REPL_NONE) end
  call('UNLINK', key)
  call('HSET', index, name, record)
  call('HSET', key, 'token', token, 'body', body)
  if expiry ~= '' then
    call('HSET', key, 'not_in_file', filed)
    call('EXPIREAT', key, expiry)
  end
  redis.set_repl(redis.REPL_ALL)
end

-- Nil if there is no such alias, or it names a graph.
local function timetable_named(alias)
  return string.match(call('HGET', 'apnp:aliases', alias) or '', '^timetable (.*)')
end

-- Let queries find the rows of a succeeded job.
local function serve_rows(id)
  local upload_id, rows = unpack(call('HMGET', job_key(id), 'upload', 'rows'))
  local served = {id}
  for earlier in string.gmatch(call('HGET', upload_key(upload_id), 'served:' .. rows) or '', '%S+') do
    if #served < 16 then table.insert(served, earlier) end
  end
  call('HSET', upload_key(upload_id), 'served:' .. rows, table.concat(served, ' '))
end

-- Keep a job from being found by its matrix or its rows.
local function unindex_job(id)
  local upload_id, matrix, rows = unpack(call('HMGET', job_key(id), 'upload', 'matrix', 'rows'))
  local upload = upload_key(upload_id)
  if call('HGET', upload, 'latest:' .. matrix) == id then call('HDEL', upload, 'latest:' .. matrix) end
  local served = string.gsub(call('HGET', upload, 'served:' .. rows) or '', id, '')
  if string.find(served, '%S') then
    call('HSET', upload, 'served:' .. rows, served)
  else
    call('HDEL', upload, 'served:' .. rows)
  end
end

-- Take a job out of the lists of its graph or timetable, and of the points and demand in its field `points`.
local function unlist_job(id)
  local upload_id, points = unpack(call('HMGET', job_key(id), 'upload', 'points'))
  if not upload_id then return end
  unindex_job(id)
  call('SREM', upload_key(upload_id) .. ':jobs', id)
  for points_id in string.gmatch(points or '', '%S+') do call('SREM', upload_key(points_id) .. ':jobs', id) end
end

local function delete_job(id)
  unlist_job(id)
  unpin_bodies(id)
  stop_work(id)
  delete_restoration(id)
  call('DEL', job_key(id))
  call('ZREM', 'apnp:jobs', id)
  call('ZREM', 'apnp:ended', id)
end

-- Returns the sum of the replies.
local function call_each(command, keys)
  local total = 0
  for _, key in ipairs(keys) do total = total + call(command, key) end
  return total
end

local function numbered_keys(prefix, count)
  local keys = {}
  for number = 0, count - 1 do table.insert(keys, prefix .. ':' .. number) end
  return keys
end

local function table_keys(token, chunks) return numbered_keys('apnp:chunk:' .. token, chunks) end

local function source_keys(source)
  if not source or source == '' then return {} end
  local stored = cjson.decode(source)
  return numbered_keys('apnp:source:' .. stored.token, stored.chunks)
end

-- False if there is no such upload.
local function reader_of(id) return call('HGET', upload_key(id), 'reader') end

local function entry_of(id) return call('HMGET', upload_key(id), 'record', 'reader', 'source', 'refusal') end

-- With the scenarios of scenarios.
local function scenarios_of(id)
  local found, at = call('SMEMBERS', upload_key(id) .. ':scenarios'), 1
  while found[at] do
    for _, each in ipairs(call('SMEMBERS', upload_key(found[at]) .. ':scenarios')) do table.insert(found, each) end
    at = at + 1
  end
  return found
end

