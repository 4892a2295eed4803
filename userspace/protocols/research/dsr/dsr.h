/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * DSR's route discovery and choice of paths, which smr, flwmr and flwlamr use
 * too. See Documentation/research/paths.md.
 */
#ifndef PROTOCOLS_RESEARCH_DSR_DSR_H
#define PROTOCOLS_RESEARCH_DSR_DSR_H

#include "protocols/research/common/paths/paths.h"

#define DSR_DISCOVERY_LIMIT 256
#define DSR_REQUEST_LIMIT 4096
#define DSR_REPLY_WAIT_LIMIT 64
#define DSR_LOAD_LIMIT 1024
#define DSR_MAX_REQUEST_COPIES 8

/* A protocol's settings begin with these. It may leave the last four at 0. */
struct dsr_settings {
	struct paths_settings paths;
	unsigned int request_period_ms;
	unsigned int max_request_period_ms;
	unsigned int request_copies;
	unsigned int gather_ms;
	unsigned int full_queue;
	bool worst_queue;
};

/* clang-format off */
#define DSR_PARAMETERS(salvages)					\
	PATHS_PARAMETERS(salvages),					\
	PARAMETER("request-period-ms", struct dsr_settings,		\
		  request_period_ms, 500, 50, 60000,			\
		  "the wait for a reply, which doubles with each try"),	\
	PARAMETER("max-request-period-ms", struct dsr_settings,		\
		  max_request_period_ms, 4000, 50, 600000,		\
		  "the longest such wait")

#define DSR_MULTIPATH_PARAMETERS						\
	DSR_PARAMETERS(false),							\
	PARAMETER("request-copies", struct dsr_settings, request_copies, 3,	\
		  1, DSR_MAX_REQUEST_COPIES,					\
		  "how many copies of one request a relay forwards"),		\
	PARAMETER("gather-ms", struct dsr_settings, gather_ms, 150, 1, 5000,	\
		  "how long a destination waits for more paths")
/* clang-format on */

struct dsr;

struct request_key {
	struct address initiator;
	uint32_t sequence;
};

/* The latest report of one node's queue. */
struct load {
	struct address node;
	struct path_load queue;
	int64_t heard_ms;
};

/**
 * struct dsr_variant - what differs between the protocols
 * @message_type: its RFC 5444 message type
 * @most_paths: how many a flow may use. With 1, every node caches what it
 *	hears, and replies and salvages from its cache. With more, only the
 *	target replies, and it chooses the paths.
 * @ranks_by_load: rank paths by the packets queued along them, and then by hops
 * @decide: optional; gives the replication of each class, for a network status
 *	from 0 to 1. With it, messages carry the nodes' queues.
 * @describe: with @decide; names a decision for marasctl
 */
struct dsr_variant {
	uint8_t message_type;
	size_t most_paths;
	bool ranks_by_load;
	struct copies (*decide)(const struct dsr *dsr, double status);
	const char *(*describe)(uint8_t copies);
};

struct dsr {
	struct paths paths;
	const struct dsr_settings *settings;
	const struct dsr_variant *variant;
	struct table discoveries;
	struct table requests;
	struct table reply_waits;
	struct table loads;
	struct token_bucket own_requests;
	struct token_bucket others_requests;
	/* The latest broken link, which this node's next request will carry. */
	struct path_link broken;
	struct timer update;
};

static inline struct dsr *dsr_of(struct paths *paths)
{
	return container_of(paths, struct dsr, paths);
}

static inline bool dsr_uses_caches(const struct dsr *dsr)
{
	return dsr->variant->most_paths == 1;
}

/* dsr.c */
void dsr_start(struct dsr *dsr, struct node *node,
	       const struct dsr_settings *settings,
	       const struct dsr_variant *variant);
void dsr_stop(void *state);
extern const struct protocol_command dsr_commands[];
/* Caches a path through this node, if the variant uses route caches. */
void dsr_cache_path(struct paths *paths, const struct path *path);

/* selection.c */
void selection_update(struct flow *flow);
void selection_update_all(struct timer *timer);
void selection_schedule(struct dsr *dsr);
void selection_salvage(struct flow *flow);
/* Sorts paths, best first. */
void selection_rank(struct dsr *dsr, struct path *paths, size_t count);

/* discovery.c */
void discoveries_init(struct dsr *dsr);
void discovery_start(struct dsr *dsr, const struct address *destination);
void discovery_end(struct dsr *dsr, const struct address *destination);

/* request.c */
void requests_init(struct dsr *dsr);
void request_receive(struct dsr *dsr, struct neighbour *from,
		     struct path_message *message);
void requests_expire(struct dsr *dsr);

/* reply.c */
void reply_waits_init(struct dsr *dsr);
/* For these two, the request's path ends at this node. */
void reply_as_target(struct dsr *dsr, const struct path_message *request,
		     bool is_first);
bool reply_from_cache(struct dsr *dsr, const struct path_message *request);
void reply_receive(struct dsr *dsr, struct neighbour *from,
		   const struct path_message *reply);

/* load.c */
void loads_note(struct dsr *dsr, const struct path_message *message);
/* Adds the known queue of each node on the message's path. */
void loads_attach(struct dsr *dsr, struct path_message *message);
unsigned int loads_along(struct dsr *dsr, const struct path *path);
double loads_status(struct dsr *dsr, const struct path_set *set);
/* Reports this relay's queue to the ingress, if it is long. */
void load_report(struct flow *flow);
void load_receive(struct dsr *dsr, struct neighbour *from,
		  const struct path_message *message);

/* clang-format off */
#define DSR_OPS					\
	PATHS_OPS,				\
	.commands = dsr_commands,		\
	.state_size = sizeof(struct dsr),	\
	.stop = dsr_stop,			\
	.receive = paths_receive
/* clang-format on */

#endif
