// SPDX-License-Identifier: GPL-2.0-only
#include "protocols/research/paths/paths.h"

#define FLOW_DELAY_MS 100
#define FLOW_SAMPLE_MS 500
#define REVIEW_MS 250

void paths_configure(const void *values, struct forwarding *forwarding)
{
	const struct paths_settings *settings = values;

	*forwarding = (struct forwarding){
		.hold_ms = settings->hold_ms,
		.flow_delay_ms = FLOW_DELAY_MS,
		.flow_sample_ms = FLOW_SAMPLE_MS,
		.features = MARAS_F_TX_STATUS | MARAS_F_DROP_DUPLICATES |
			    MARAS_F_REPLICATE |
			    (settings->salvage ? MARAS_F_SALVAGE : 0) |
			    (settings->pin_tcp ? MARAS_F_HASH_TCP : 0),
	};
}

void paths_review_soon(struct paths *paths)
{
	node_reduce_timer(paths->node, &paths->review, REVIEW_MS);
}

static void paths_review(struct timer *timer)
{
	struct paths *paths = container_of(timer, struct paths, review);

	cache_expire(paths);
	flows_review(paths);
	if (paths->policy->review)
		paths->policy->review(paths);
	if (paths->flows.count || paths->cache.count)
		paths_review_soon(paths);
}

uint16_t paths_next_serial(struct paths *paths)
{
	paths->serial = paths->serial % UINT16_MAX + 1;
	return paths->serial;
}

void paths_start(struct paths *paths, struct node *node,
		 const struct paths_settings *settings,
		 const struct paths_policy *policy)
{
	paths->node = node;
	paths->settings = settings;
	paths->policy = policy;
	paths->review.expire = paths_review;
	/* Others may still remember the numbers from before a restart. */
	paths->serial = prng_next(node_prng(node));
	table_init(&paths->flows, sizeof(struct route_key), sizeof(struct flow),
		   PATHS_FLOW_LIMIT);
	table_init(&paths->cache, sizeof(struct address), sizeof(struct cached),
		   PATHS_CACHE_LIMIT);
	paths_post_init(paths);
}

void paths_stop(void *state)
{
	struct paths *paths = state;

	table_clear(&paths->flows);
	table_clear(&paths->cache);
	table_clear(&paths->parcels);
}

void paths_receive(void *state, struct neighbour *from,
		   const struct message *raw)
{
	struct paths *paths = state;
	struct path_message message;

	link_note_heard(paths, from);
	if (raw->header.kind >= PATH_OWN_KINDS ||
	    !path_message_read(&message, paths->node, raw))
		return;
	switch (message.kind) {
	case PATH_SETUP:
		setup_receive(paths, from, &message);
		break;
	case PATH_ERROR:
		error_receive(paths, from, &message);
		break;
	case PATH_MISSING:
		setup_repeat(paths, from, &message.key);
		break;
	case PATH_PROBE:
		paths_send(paths, &from->address,
			   &(struct path_message){ .kind = PATH_ECHO }, 0);
		break;
	case PATH_ECHO:
		link_note_echo(from);
		break;
	default:
		if (paths->policy->receive)
			paths->policy->receive(paths, from, &message);
	}
}
