// SPDX-License-Identifier: GPL-2.0-only
/* Dispatches path messages, and sends them within rate limits. */
#include "protocols/research/common/paths/paths.h"

#define FLOW_DELAY_MS 100
#define FLOW_SAMPLE_MS 500
#define TICK_MS 250
#define UNICASTS_PER_S 1000
#define BROADCASTS_PER_S 200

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

/* A message that is waiting to be sent. @to is "any" for a broadcast. */
struct delayed {
	uint32_t id;
	struct paths *paths;
	struct address to;
	struct message_writer writer;
	struct timer timer;
};

static void send_now(struct paths *paths, const struct address *to,
		     struct message_writer *writer)
{
	struct neighbour *neighbour = node_find_neighbour(paths->node, to);

	if (neighbour || address_is_any(to))
		node_send(paths->node, neighbour, writer);
}

static void delayed_expire(struct timer *timer)
{
	struct delayed *delayed = container_of(timer, struct delayed, timer);

	send_now(delayed->paths, &delayed->to, &delayed->writer);
	table_remove(&delayed->paths->delayed, delayed);
}

void paths_transmit(struct paths *paths, const struct address *to,
		    struct message_writer *writer, unsigned int delay_ms)
{
	struct delayed *delayed;

	if (!token_bucket_take(to ? &paths->unicasts : &paths->broadcasts,
			       paths->node,
			       to ? UNICASTS_PER_S : BROADCASTS_PER_S))
		return;
	if (to && !delay_ms) {
		send_now(paths, to, writer);
		return;
	}
	paths->delayed_id++;
	delayed = soft_state_add(paths->node, &paths->delayed,
				 &paths->delayed_id);
	if (!delayed)
		return;
	if (to)
		delayed->to = *to;
	else
		delay_ms += prng_below(node_prng(paths->node),
				       paths->settings->jitter_ms + 1);
	delayed->paths = paths;
	delayed->writer = *writer;
	delayed->timer.expire = delayed_expire;
	node_start_timer(paths->node, &delayed->timer, delay_ms);
}

void paths_send(struct paths *paths, const struct address *to,
		const struct path_message *message, unsigned int delay_ms)
{
	struct message_writer writer;

	path_message_write(message, paths->message_type,
			   address_length(node_address(paths->node)), &writer);
	paths_transmit(paths, to, &writer, delay_ms);
}

bool paths_send_back(struct paths *paths, const struct path_message *message)
{
	int index = paths_own_index(paths, &message->path);

	if (index > 0)
		paths_send(paths, &message->path.nodes[index - 1], message, 0);
	return index > 0;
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
	table_init(&paths->delayed, sizeof(paths->delayed_id),
		   sizeof(struct delayed), PATHS_DELAYED_LIMIT);
}

void paths_stop(struct paths *paths)
{
	table_clear(&paths->flows);
	table_clear(&paths->cache);
	table_clear(&paths->delayed);
}
