-- Offer a job to the threads for small jobs. A second argument, its estimated seconds, first marks it as small.
local id, seconds = unpack(ARGV)
if seconds and call('EXISTS', job_key(id)) == 1 then call('HSET', job_key(id), 'small', seconds) end
offer_if_small(id)
