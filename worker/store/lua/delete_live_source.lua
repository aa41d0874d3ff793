-- `reference` is a timetable's id or an alias, which may have moved since the caller looked.
local reference, name = unpack(ARGV)
return delete_live_source(timetable_named(reference) or reference, name)
