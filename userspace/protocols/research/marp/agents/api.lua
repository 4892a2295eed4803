-- SPDX-License-Identifier: GPL-2.0-only
-- Declares everything that an agent can call, for the Lua language server.
-- Documentation/research/agents.md has the limits.
---@meta

---@alias Address string 4 or 16 bytes, in network order
---@alias Path Address[] at most 32 nodes, each once; this node is among them

-- What an agent asks for here is done when its handler has returned.
---@class agent
---@field lifetime integer the milliseconds that it has left
agent = {}

-- Sends a copy of the agent, with that state, to a neighbour.
---@param state table
---@param to Address
function agent.go(state, to) end

-- The same, to every neighbour, in one broadcast.
---@param state table
function agent.clone(state) end

-- Starts an agent of any role, here or at a neighbour.
---@param role string
---@param state table
---@param to Address?
function agent.spawn(role, state, to) end

-- Sends a message to the resident of that name, here or at a neighbour.
---@param name string
---@param message table
---@param to Address?
function agent.tell(name, message, to) end

-- Makes the agent the resident of that name, until it is woken.
---@param name string
---@param ms integer
function agent.stay(name, ms) end

-- Ends a resident that has received a message.
function agent.leave() end

-- These act at once.
---@class node
---@field here Address
node = {}

---@return integer ms on a clock that no other node shares
function node.now() end

---@param name string a parameter of marp, such as "fresh-ms"
---@return integer|boolean|nil
function node.setting(name) end

---@param most integer
---@return integer number from 1 to most
function node.random(most) end

---@param name string
---@return boolean whether a resident has that name
function node.has(name) end

-- Leaves a mark that only the same code sees. It lasts 10 s from its last use.
---@param name string
---@param ms integer? makes it last longer, up to 30 s; release 0.1.0 ignores it
---@return integer times that it has been left, with this one
function node.mark(name, ms) end

---@return table<Address, integer> ms since each neighbour was heard
function node.neighbours() end

-- Release 0.1.0 lacks this.
---@param address Address
---@return boolean whether it is a neighbour, and the last frame to it did not fail
function node.reaches(address) end

-- Puts routes to the other nodes of the path in the route cache.
---@param path Path
function node.learn(path) end

---@param destination Address
---@param age_ms integer
---@return Path? path the shortest that was learnt within that time
function node.recall(destination, age_ms) end

---@return integer generation for paths that may be used together
function node.generation() end

-- Makes the kernel send the source's packets along the path from here.
-- A later generation replaces the paths before it.
---@param source Address
---@param path Path
---@param generation integer from the path's first node
---@return boolean installed
function node.lay(source, path, generation) end

-- Tells the nodes before this one that its link on the path is broken.
---@param path Path
function node.report(path) end

-- Answers the packets that wait for a path with "host unreachable".
---@param source Address
---@param destination Address
function node.reject(source, destination) end

-- Under --resend, sends again what went to the path's next node in the last
-- 400 ms, by the paths that are left. Release 0.1.0 lacks it.
---@param path Path
function node.resend(path) end

-- Counts a transfer to this node as finished. Release 0.1.0 lacks it.
function node.finish() end
