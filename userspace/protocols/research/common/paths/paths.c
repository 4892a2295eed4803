// SPDX-License-Identifier: GPL-2.0-only
/* Runs what the protocols share, and dispatches their messages. */
#include "protocols/research/common/paths/paths.h"

#define FLOW_DELAY_MS 100
#define FLOW_SAMPLE_MS 500
#define TICK_MS 250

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
			    (settings->resend ? MARAS_F_RESEND : 0) |
			    (settings->pin_tcp ? MARAS_F_HASH_TCP : 0),
	};
}

void paths_schedule_tick(struct paths *paths)
{
	node_reduce_timer(paths->node, &paths->tick, TICK_MS);
}

static void paths_tick(struct timer *timer)
{
	struct paths *paths = container_of(timer, struct paths, tick);

	cache_expire(paths);
	flows_tick(paths);
	if (paths->policy->tick)
		paths->policy->tick(paths);
	if (paths->flows.count || paths->cache.count)
		paths_schedule_tick(paths);
}

uint16_t paths_next_id(struct paths *paths)
{
	paths->last_id = paths->last_id % UINT16_MAX + 1;
	return paths->last_id;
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
		path_neighbour(from)->probes = 0;
		break;
	default:
		if (paths->policy->receive)
			paths->policy->receive(paths, from, &message);
	}
}

bool paths_came_from(struct paths *paths, const struct path *path,
		     const struct neighbour *from, int step)
{
	int index = paths_own_index(paths, path);

	if (index >= 0 && index + step >= 0 &&
	    path_find(path, &from->address) == index + step)
		return true;
	node_count(paths->node, NODE_MALFORMED);
	return false;
}

void paths_start(struct paths *paths, struct node *node,
		 const struct paths_settings *settings,
		 const struct paths_policy *policy, uint8_t message_type)
{
	paths->node = node;
	paths->settings = settings;
	paths->policy = policy;
	paths->message_type = message_type;
	paths->tick.expire = paths_tick;
	/* Other nodes may still remember the numbers from before a restart. */
	paths->last_id = prng_next(node_prng(node));
	table_init(&paths->flows, sizeof(struct route_key), sizeof(struct flow),
		   PATHS_FLOW_LIMIT);
	table_init(&paths->cache, sizeof(struct address),
		   sizeof(struct cache_entry), PATHS_CACHE_LIMIT);
	paths_send_init(paths);
}

void paths_stop(struct paths *paths)
{
	table_clear(&paths->flows);
	table_clear(&paths->cache);
	table_clear(&paths->delayed);
}
