-- maras-agent 1 host 1
-- SPDX-License-Identifier: GPL-2.0-only
-- The HostAgent owns one source's request for one destination.

---@class Host
---@field source Address
---@field destination Address
---@field attempt integer
---@field served boolean

---@param host Host
---@param ms integer
local function wait(host, ms)
	agent.stay("host" .. host.source .. host.destination, ms)
end

---@param host Host
---@param path Path
---@param generation integer
local function probe(host, path, generation)
	agent.spawn("probe", { source = host.source, path = path, generation = generation })
end

-- Only the first attempt trusts what nodes have learnt.
---@param host Host
local function attempt(host)
	host.attempt = host.attempt + 1
	local known = host.attempt == 1 and
		node.recall(host.destination, node.setting("fresh-ms"))

	if known then
		probe(host, known, node.generation())
	else
		agent.spawn("discovery", {
			source = host.source, destination = host.destination, path = {},
			generation = node.generation(), trusting = host.attempt == 1 or nil,
		})
	end
	wait(host, host.attempt * node.setting("discovery-ms"))
end

---@param host Host
---@param letter table
---@param from Address?
function hear(host, letter, from)
	if from then
		return
	elseif letter.event == "wanted" and (host.served or not host.attempt) then
		host.source, host.destination = letter.source, letter.destination
		host.attempt, host.served = 0, false
		attempt(host)
	elseif letter.event == "found" then
		probe(host, letter.path, letter.generation)
	elseif letter.event == "laid" and
		node.lay(host.source, letter.path, letter.generation) then
		host.served = true
		wait(host, node.setting("discovery-ms"))
	elseif letter.event == "lost" then
		node.resend(letter.path)
	elseif letter.event == "idle" then
		agent.spawn("maintenance", { over = letter.path }, letter.path[2])
		agent.leave()
	end
end

---@param host Host
function wake(host)
	if host.served then
		return
	elseif host.attempt < node.setting("attempts") and agent.lifetime > 1000 then
		attempt(host)
	else
		node.reject(host.source, host.destination)
	end
end
