/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * All that protocols of whole paths do once they have a path: the cache, the
 * relays' entries, watching links, and error reports. Data packets carry no
 * path, so one is laid first, as in section 3.5 of RFC 4728.
 * See Documentation/research/paths.md.
 */
#ifndef PROTOCOLS_RESEARCH_PATHS_PATHS_H
#define PROTOCOLS_RESEARCH_PATHS_PATHS_H

#include "marasd/core/command.h"
#include "marasd/core/token_bucket.h"
#include "protocols/research/paths/wire.h"

#define PATHS_FLOW_LIMIT 1024
#define PATHS_CACHE_LIMIT 512
#define PATHS_PARCEL_LIMIT 256

/* A protocol's settings begin with these. */
struct paths_settings {
	unsigned int hold_ms;
	unsigned int lifetime_ms;
	unsigned int probe_interval_ms;
	unsigned int link_tries;
	unsigned int jitter_ms;
	bool salvage;
	bool pin_tcp;
};

/* clang-format off */
#define PATHS_PARAMETERS(salvages)						\
	PARAMETER("hold-ms", struct paths_settings, hold_ms, 5000, 100, 60000,	\
		  "how long a packet waits for a path"),			\
	PARAMETER("path-lifetime-ms", struct paths_settings, lifetime_ms,	\
		  30000, 3000, 3600000, "how long an unused path is kept"),	\
	PARAMETER("probe-interval-ms", struct paths_settings,			\
		  probe_interval_ms, 500, 250, 60000,				\
		  "the time between probes of a busy hop with no frame reports"), \
	PARAMETER("link-tries", struct paths_settings, link_tries, 3, 1, 100,	\
		  "how many frames in a row must fail to break a link"),	\
	PARAMETER("jitter-ms", struct paths_settings, jitter_ms, 10, 0, 1000,	\
		  "the longest random wait before a broadcast is passed on"),	\
	PARAMETER("salvage", struct paths_settings, salvage, salvages, 0, 1,	\
		  "send a failed frame again if this node has another path"),	\
	PARAMETER("pin-tcp", struct paths_settings, pin_tcp, true, 0, 1,	\
		  "keep each TCP connection on one path")
/* clang-format on */

/**
 * struct flow - the paths on which one source's packets pass this node
 * @key: the table's; the source may be a host outside the mesh
 * @paths: its owner
 * @head: the node that chose them, where they begin
 * @generation: the head's number for paths that may be used together
 * @set: best first
 * @weights: of each; 0 counts as 1
 * @copies: the head's table of classes
 * @hop_count: how many of @hops there are
 * @hops: as the module has them
 * @has_shrunk: a path was lost in this generation, and relays may still have it
 * @is_depleted: one was lost since the protocol last cleared this
 * @laid_ms: when the generation came
 * @used_ms: when a packet last passed or waited, or else @laid_ms
 * @broken_ms: when a link from this node last ended one of the paths
 * @told_ms: the protocol's
 * @grace: runs while packets wait whose path may be just behind them
 */
struct flow {
	struct route_key key;
	struct paths *paths;
	struct address head;
	uint16_t generation;
	struct path_set set;
	double weights[PATH_SET_LIMIT];
	struct copies copies;
	size_t hop_count;
	struct next_hop hops[PATH_SET_LIMIT];
	bool has_shrunk;
	bool is_depleted;
	int64_t laid_ms;
	int64_t used_ms;
	int64_t broken_ms;
	int64_t told_ms;
	struct timer grace;
};

/* The paths from this node to one other. @search is the protocol's. */
struct cached {
	struct address destination;
	uint16_t search;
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
 * @message_type: for RFC 5444
 * @receive: optional; a message of a kind from PATH_REQUEST on
 * @wanted: packets enter the mesh here, and the flow has no path
 * @broken: this node's link on @path failed, and the flow has lost the path
 * @cut: optional; a link is no longer in the cache or in this head's flows
 * @laid: optional; a path through this node is in use
 * @used: optional; a packet of that class passed
 * @review: optional; four times a second, while paths_review_soon() is called
 * @describe: optional; adds to what marasctl shows of a flow
 */
struct paths_policy {
	uint8_t message_type;
	void (*receive)(struct paths *paths, struct neighbour *from,
			struct path_message *message);
	void (*wanted)(struct flow *flow);
	void (*broken)(struct flow *flow, const struct path *path);
	void (*cut)(struct paths *paths, const struct path_link *link);
	void (*laid)(struct paths *paths, const struct path *path);
	void (*used)(struct flow *flow, uint8_t class);
	void (*review)(struct paths *paths);
	void (*describe)(const struct flow *flow, json_t *entry);
};

/* A protocol's state begins with this. */
struct paths {
	struct node *node;
	const struct paths_settings *settings;
	const struct paths_policy *policy;
	struct table flows;
	struct table cache;
	struct table parcels;
	uint32_t parcel_serial;
	uint16_t serial;
	struct token_bucket unicasts;
	struct token_bucket broadcasts;
	struct timer review;
};

static inline int64_t paths_now_ms(const struct paths *paths)
{
	return node_now_ms(paths->node);
}

/* This node's place, or -1. */
static inline int paths_place(const struct paths *paths,
			      const struct path *path)
{
	return path_find(path, node_address(paths->node));
}

/* paths.c: events. */
void paths_configure(const void *values, struct forwarding *forwarding);
void paths_start(struct paths *paths, struct node *node,
		 const struct paths_settings *settings,
		 const struct paths_policy *policy);
void paths_stop(void *state);
void paths_receive(void *state, struct neighbour *from,
		   const struct message *raw);
void paths_review_soon(struct paths *paths);
/* For a search or a generation: never 0, and one more each time. */
uint16_t paths_next_serial(struct paths *paths);

/* send.c: messages, within rates. With @to NULL, to all, after some jitter. */
void paths_post_init(struct paths *paths);
void paths_post(struct paths *paths, const struct address *to,
		struct message_writer *writer, unsigned int delay_ms);
void paths_send(struct paths *paths, const struct address *to,
		const struct path_message *message, unsigned int delay_ms);
/* To the node before this one on the message's path. False at its start. */
bool paths_send_back(struct paths *paths, const struct path_message *message);
/* Whether @from is @step places after this node on @path; if not, it counts. */
bool paths_came_from(struct paths *paths, const struct path *path,
		     const struct neighbour *from, int step);

/* cache.c */
struct cached *cache_find(const struct paths *paths,
			  const struct address *destination);
/* @path begins at this node. */
struct cached *cache_add(struct paths *paths, const struct path *path);
/* The ways to every other node of a path that passes this one. */
void cache_learn(struct paths *paths, const struct path *path);
/* The shortest that was learnt within @max_age_ms, and of those the latest. */
const struct path *cache_best(const struct paths *paths,
			      const struct address *destination,
			      int64_t max_age_ms);
void cache_forget(struct paths *paths, const struct path_link *link);
void cache_expire(struct paths *paths);

/* flow.c: the entries. */
extern const struct copies one_copy_each;
struct flow *flow_add(struct paths *paths, const struct route_key *key);
/* Whether its packets enter the mesh at this node. */
bool flow_starts_here(const struct flow *flow);
bool flow_is_active(const struct flow *flow);
/* Takes a path through this node. False if it could not. */
bool flow_lay(struct flow *flow, const struct path *path, uint16_t generation);
void flow_remove_path(struct flow *flow, size_t place);
void flow_install(struct flow *flow);
void flows_no_route(void *state, const struct route_key *key);
void flows_hear(void *state, const struct flow_report *report);
void flows_review(struct paths *paths);

/* setup.c: laying paths. */

/* Makes this node the head, and @set its paths. */
void setup_lead(struct flow *flow, const struct path_set *set,
		const struct copies *copies);
void setup_receive(struct paths *paths, struct neighbour *from,
		   const struct path_message *message);
void setup_ask(struct flow *flow);
void setup_repeat(struct paths *paths, struct neighbour *from,
		  const struct route_key *key);

/* link.c: whether a next hop still answers. */
bool link_has_failed(struct neighbour *neighbour);
struct neighbour *link_find(struct paths *paths, const struct address *address);
void link_note_heard(struct paths *paths, struct neighbour *neighbour);
void link_note_echo(struct neighbour *neighbour);
/* False if it has broken the link. */
bool link_check(struct paths *paths, struct neighbour *neighbour);
void link_hear_report(void *state, struct neighbour *neighbour,
		      unsigned int acknowledged, unsigned int failed);
void link_break(void *paths, struct neighbour *neighbour);

/* error.c: broken links. */
void errors_cut_own(struct paths *paths, const struct address *to);
/* Tells the head that this node's link on @path is broken. */
void error_report(struct paths *paths, const struct path *path);
void error_receive(struct paths *paths, struct neighbour *from,
		   const struct path_message *message);

/* view.c */
void paths_visit_routes(void *state, route_visitor *visit, void *context);
int paths_list(void *state, json_t *request, struct command_reply *reply);

#define PATHS_COMMAND                                               \
	{                                                           \
		.name = "paths", .list = "flows", .run = paths_list \
	}

/* clang-format off */
#define PATHS_OPS						\
	.neighbour_size = sizeof(struct path_neighbour),	\
	.no_route = flows_no_route,				\
	.flow = flows_hear,					\
	.tx_status = link_hear_report,			\
	.neighbour_lost = link_break,				\
	.visit_routes = paths_visit_routes
/* clang-format on */

#endif
