/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What dsr, smr, flwmr, flwlamr and marp share once they have found a path: the
 * route cache, the flow table and route maintenance. Data packets carry no
 * source route, so the ingress, where they enter the mesh, sets the path up
 * first (RFC 4728, section 3.5). See Documentation/research/paths.md.
 */
#ifndef PROTOCOLS_RESEARCH_COMMON_PATHS_PATHS_H
#define PROTOCOLS_RESEARCH_COMMON_PATHS_PATHS_H

#include "marasd/core/command.h"
#include "marasd/core/token_bucket.h"
#include "protocols/research/common/paths/wire.h"
#include "protocols/research/common/soft_state.h"

#define PATHS_FLOW_LIMIT 1024
#define PATHS_CACHE_LIMIT 512
#define PATHS_DELAYED_LIMIT 256

/* A protocol's settings begin with these. */
struct paths_settings {
	unsigned int hold_ms;
	unsigned int lifetime_ms;
	unsigned int probe_interval_ms;
	unsigned int link_tries;
	unsigned int jitter_ms;
	bool salvage;
	bool pin_tcp;
	/* Only for a protocol that fails broken links in the module itself. */
	bool resend;
};

/* clang-format off */
#define PATHS_PARAMETERS(salvages)						\
	PARAMETER("hold-ms", struct paths_settings, hold_ms, 5000, 100, 60000,	\
		  "how long a packet waits for a path"),			\
	PARAMETER("path-lifetime-ms", struct paths_settings, lifetime_ms,	\
		  30000, 3000, 3600000, "how long an unused path is kept"),	\
	PARAMETER("probe-interval-ms", struct paths_settings,			\
		  probe_interval_ms, 500, 250, 60000,				\
		  "the time between probes of a busy hop with no TX status"),	\
	PARAMETER("link-tries", struct paths_settings, link_tries, 3, 1, 100,	\
		  "how many frames in a row must fail to break a link"),	\
	PARAMETER("jitter-ms", struct paths_settings, jitter_ms, 10, 0, 1000,	\
		  "the longest random wait before a broadcast is forwarded"),	\
	PARAMETER("salvage", struct paths_settings, salvage, salvages, 0, 1,	\
		  "send a failed frame again if this node has another path"),	\
	PARAMETER("pin-tcp", struct paths_settings, pin_tcp, true, 0, 1,	\
		  "keep each TCP connection on one path")
/* clang-format on */

/**
 * struct flow - the paths on which one source's packets pass this node
 * @key: the table's key; the source may be a host outside the mesh
 * @paths: its owner
 * @ingress: the node that chose the paths, where they begin
 * @generation: the ingress's number for paths that may be used together
 * @set: the paths, best first
 * @weights: one for each path; 0 counts as 1
 * @copies: the replication of each traffic class, as the ingress chose it
 * @hop_count: how many of @hops there are
 * @hops: the next hops that are installed in the module
 * @has_shrunk: a path was lost in this generation, and relays may still have it
 * @is_depleted: a path was lost since the protocol last cleared this
 * @generation_ms: when the generation began
 * @used_ms: when a packet last passed or waited, or a path was added
 * @broken_ms: when one of the paths last broke at this node's own link
 * @acted_ms: for the protocol, to limit how often it acts on the flow
 * @grace: runs while packets wait for a setup that they may have overtaken
 */
struct flow {
	struct route_key key;
	struct paths *paths;
	struct address ingress;
	uint16_t generation;
	struct path_set set;
	double weights[PATH_SET_LIMIT];
	struct copies copies;
	size_t hop_count;
	struct next_hop hops[PATH_SET_LIMIT];
	bool has_shrunk;
	bool is_depleted;
	int64_t generation_ms;
	int64_t used_ms;
	int64_t broken_ms;
	int64_t acted_ms;
	struct timer grace;
};

/* The cached paths to one destination. @request_id is for the protocol's use. */
struct cache_entry {
	struct address destination;
	uint16_t request_id;
	struct path_set set;
	int64_t learnt_ms[PATH_SET_LIMIT];
};

struct path_neighbour {
	bool has_failed;
	unsigned int failures;
	unsigned int probes;
	int64_t probed_ms;
};

/**
 * struct paths_policy - what differs between the protocols
 * @receive: optional; a message of a kind from PATH_REQUEST on
 * @no_path: packets enter the mesh here, and the flow has no path
 * @path_broken: the flow has lost @path, because this node's link failed
 * @path_lost: optional; the flow has lost @path, because a route error came
 * @link_removed: optional; a broken link has been removed from the cache
 * @path_set_up: optional; a setup for a path through this node has arrived
 * @data_passed: optional; a packet of that class passed
 * @tick: optional; runs 250 ms after paths_schedule_tick()
 * @describe: optional; adds to what marasctl shows of a flow
 */
struct paths_policy {
	void (*receive)(struct paths *paths, struct neighbour *from,
			struct path_message *message);
	void (*no_path)(struct flow *flow);
	void (*path_broken)(struct flow *flow, const struct path *path);
	void (*path_lost)(struct flow *flow, const struct path *path);
	void (*link_removed)(struct paths *paths, const struct path_link *link);
	void (*path_set_up)(struct paths *paths, const struct path *path);
	void (*data_passed)(struct flow *flow, uint8_t class);
	void (*tick)(struct paths *paths);
	void (*describe)(const struct flow *flow, json_t *entry);
};

/* A protocol's state begins with this. */
struct paths {
	struct node *node;
	const struct paths_settings *settings;
	const struct paths_policy *policy;
	uint8_t message_type;
	struct table flows;
	struct table cache;
	struct table delayed;
	uint32_t delayed_id;
	uint16_t last_id;
	struct token_bucket unicasts;
	struct token_bucket broadcasts;
	struct timer tick;
};

static inline int64_t paths_now_ms(const struct paths *paths)
{
	return node_now_ms(paths->node);
}

/* Returns this node's index on the path, or -1. */
static inline int paths_own_index(const struct paths *paths,
				  const struct path *path)
{
	return path_find(path, node_address(paths->node));
}

static inline struct path_neighbour *path_neighbour(struct neighbour *neighbour)
{
	return (struct path_neighbour *)neighbour->state;
}

/* paths.c */
void paths_start(struct paths *paths, struct node *node,
		 const struct paths_settings *settings,
		 const struct paths_policy *policy, uint8_t message_type);
void paths_stop(struct paths *paths);
void paths_configure(const void *values, struct forwarding *forwarding);
void paths_receive(void *state, struct neighbour *from,
		   const struct message *raw);
void paths_schedule_tick(struct paths *paths);
/* Numbers a route request or a generation. It is never 0. */
uint16_t paths_next_id(struct paths *paths);
/* Counts a malformed message unless @from is @step nodes on from this one. */
bool paths_came_from(struct paths *paths, const struct path *path,
		     const struct neighbour *from, int step);

/* send.c */
void paths_send_init(struct paths *paths);
/* With @to NULL, these two broadcast after some jitter. */
void paths_transmit(struct paths *paths, const struct address *to,
		    struct message_writer *writer, unsigned int delay_ms);
void paths_send(struct paths *paths, const struct address *to,
		const struct path_message *message, unsigned int delay_ms);
/* Sends to the previous node on the message's path; false if there is none. */
bool paths_send_back(struct paths *paths, const struct path_message *message);

/* cache.c */
struct cache_entry *cache_find(const struct paths *paths,
			       const struct address *destination);
/* @path begins at this node. */
struct cache_entry *cache_add(struct paths *paths, const struct path *path);
/* Caches a route to every other node of a path through this one. */
void cache_learn(struct paths *paths, const struct path *path);
/* Finds the shortest path learnt within @max_age_ms, and of those the latest. */
const struct path *cache_best(const struct paths *paths,
			      const struct address *destination,
			      int64_t max_age_ms);
void cache_forget(struct paths *paths, const struct path_link *link);
void cache_expire(struct paths *paths);

/* flow.c */
extern const struct copies one_copy_each;
struct flow *flow_add(struct paths *paths, const struct route_key *key);
/* Whether its packets enter the mesh at this node. */
bool flow_starts_here(const struct flow *flow);
bool flow_is_active(const struct flow *flow);
/* Adds a path through this node. Returns false if it cannot. */
bool flow_add_path(struct flow *flow, const struct path *path,
		   uint16_t generation);
void flow_remove_path(struct flow *flow, size_t index);
void flow_install(struct flow *flow);
void flows_no_route(void *state, const struct route_key *key);
void flows_report(void *state, const struct flow_report *report);
void flows_tick(struct paths *paths);

/* setup.c */

/* Makes this node the flow's ingress, and sets up the paths of @set. */
void setup_originate(struct flow *flow, const struct path_set *set,
		     const struct copies *copies);
void setup_receive(struct paths *paths, struct neighbour *from,
		   const struct path_message *message);
void setup_solicit(struct flow *flow);
void setup_repeat(struct paths *paths, struct neighbour *from,
		  const struct route_key *key);

/* maintenance.c */
struct neighbour *link_find(struct paths *paths, const struct address *address);
void link_note_heard(struct paths *paths, struct neighbour *neighbour);
/* Probes the link if that is due. Returns false if it is now declared broken. */
bool link_check(struct paths *paths, struct neighbour *neighbour);
void paths_tx_status(void *state, struct neighbour *neighbour,
		     unsigned int acknowledged, unsigned int failed);
void link_break(void *paths, struct neighbour *neighbour);
/* Tells the ingress that this node's link on @path is broken. */
void error_report(struct paths *paths, const struct path *path);
void error_receive(struct paths *paths, struct neighbour *from,
		   const struct path_message *message);

/* view.c */
void paths_visit_routes(void *state, route_visitor *visit, void *context);
int paths_list(void *state, json_t *request, struct command_reply *reply);

/* clang-format off */
#define PATHS_COMMAND { .name = "paths", .list = "flows", .run = paths_list }

#define PATHS_OPS						\
	.neighbour_size = sizeof(struct path_neighbour),	\
	.configure = paths_configure,				\
	.no_route = flows_no_route,				\
	.flow = flows_report,					\
	.tx_status = paths_tx_status,				\
	.neighbour_lost = link_break,				\
	.visit_routes = paths_visit_routes
/* clang-format on */

#endif
