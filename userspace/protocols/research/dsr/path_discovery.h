/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Finds whole paths by a flood that records its way, and chooses which of them
 * a head uses. See Documentation/research/paths.md.
 */
#ifndef PROTOCOLS_RESEARCH_DSR_PATH_DISCOVERY_H
#define PROTOCOLS_RESEARCH_DSR_PATH_DISCOVERY_H

#include "protocols/research/paths/paths.h"

#define SEEKER_SEARCH_LIMIT 256
#define SEEKER_REQUEST_LIMIT 4096
#define SEEKER_GATHERING_LIMIT 64
#define SEEKER_LOAD_LIMIT 1024
#define SEEKER_MAX_REQUEST_COPIES 8

/* A protocol's settings begin with these. It may leave the last three at 0. */
struct seeker_settings {
	struct paths_settings paths;
	unsigned int request_period_ms;
	unsigned int max_request_period_ms;
	unsigned int request_copies;
	unsigned int gather_ms;
	unsigned int full_queue;
};

/* clang-format off */
#define SEEKER_PARAMETERS(salvages)						\
	PATHS_PARAMETERS(salvages),						\
	PARAMETER("request-period-ms", struct seeker_settings,			\
		  request_period_ms, 500, 50, 60000,				\
		  "the wait for a reply, which doubles with each try"),		\
	PARAMETER("max-request-period-ms", struct seeker_settings,		\
		  max_request_period_ms, 4000, 50, 600000,			\
		  "the longest such wait")

#define SEEKER_MULTIPATH_PARAMETERS						\
	SEEKER_PARAMETERS(false),						\
	PARAMETER("request-copies", struct seeker_settings, request_copies, 3,	\
		  1, SEEKER_MAX_REQUEST_COPIES,					\
		  "how many copies of one request a relay passes on"),		\
	PARAMETER("gather-ms", struct seeker_settings, gather_ms, 150, 1, 5000,	\
		  "how long a destination waits for more paths")
/* clang-format on */

struct seeker;

/**
 * struct seeker_policy - what differs between the protocols
 * @message_type: for RFC 5444
 * @most_paths: that a flow uses. With 1, every node caches what it hears,
 *	and answers and salvages from its cache. With more, only the destination
 *	answers, and it chooses.
 * @ranks_by_load: by the packets that wait along a path, before its hops
 * @decide: optional; the table of classes, for a network status from 0 to 1.
 *	With it, messages carry the nodes' loads.
 * @describe: with @decide; names a decision for marasctl
 */
struct seeker_policy {
	uint8_t message_type;
	size_t most_paths;
	bool ranks_by_load;
	struct copies (*decide)(const struct seeker *seeker, double status);
	const char *(*describe)(uint8_t copies);
};

struct seeker {
	struct paths paths;
	struct paths_policy paths_policy;
	const struct seeker_settings *settings;
	const struct seeker_policy *policy;
	struct table searches;
	struct table requests;
	struct table gatherings;
	struct table loads;
	struct token_bucket own_requests;
	struct token_bucket others_requests;
	/* The latest that this node has heard of, for its next request. */
	struct path_link broken;
	struct timer update;
};

static inline struct seeker *seeker_of(struct paths *paths)
{
	return container_of(paths, struct seeker, paths);
}

static inline bool seeker_trusts_caches(const struct seeker *seeker)
{
	return seeker->policy->most_paths == 1;
}

/* seeker.c: events. */
void seeker_start(struct seeker *seeker, struct node *node,
		  const struct seeker_settings *settings,
		  const struct seeker_policy *policy);
void seeker_stop(void *state);
extern const struct protocol_command seeker_commands[];
/* Caches what a path through this node shows, if the protocol does that. */
void seeker_overhear(struct paths *paths, const struct path *path);

/* head.c: which paths are used. */
void head_update(struct flow *flow);
void heads_update(struct timer *timer);
void heads_update_soon(struct seeker *seeker);
void head_salvage(struct flow *flow);
/* Sorts them, best first. */
void seeker_rank(struct seeker *seeker, struct path *paths, size_t count);

/* search.c: this node's own requests. */
void searches_init(struct seeker *seeker);
void search_start(struct seeker *seeker, const struct address *destination);
void search_end(struct seeker *seeker, const struct address *destination);

/* request.c: other nodes'. */
struct request_key {
	struct address origin;
	uint32_t sequence;
};

void requests_init(struct seeker *seeker);
void request_receive(struct seeker *seeker, struct neighbour *from,
		     struct path_message *message);
void requests_expire(struct seeker *seeker);

/* reply.c. These take a request whose path ends at this node. */
void replies_init(struct seeker *seeker);
void reply_as_destination(struct seeker *seeker,
			  const struct path_message *request, bool is_first);
bool reply_from_cache(struct seeker *seeker,
		      const struct path_message *request);
void reply_receive(struct seeker *seeker, struct neighbour *from,
		   const struct path_message *reply);

/* load.c: the latest known queue of each node. */
void loads_init(struct seeker *seeker);
void loads_note(struct seeker *seeker, const struct path_message *message);
/* Gives the message the loads of all the nodes of its path, as far as known. */
void loads_attach(struct seeker *seeker, struct path_message *message);
unsigned int loads_along(struct seeker *seeker, const struct path *path);
double loads_status(struct seeker *seeker, const struct path_set *set);
/* A relay tells the head, if its queue is worth a word. */
void load_tell(struct flow *flow);
void load_receive(struct seeker *seeker, struct neighbour *from,
		  const struct path_message *message);
void loads_expire(struct seeker *seeker);

/* clang-format off */
#define SEEKER_OPS					\
	.commands = seeker_commands,				\
	PATHS_OPS,				\
	.state_size = sizeof(struct seeker),	\
	.configure = paths_configure,		\
	.stop = seeker_stop,			\
	.receive = paths_receive
/* clang-format on */

#endif
