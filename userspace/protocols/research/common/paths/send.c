// SPDX-License-Identifier: GPL-2.0-only
/* Sends path messages, at once or after a delay, within rate limits. */
#include "protocols/research/common/paths/paths.h"

#define UNICASTS_PER_S 1000
#define BROADCASTS_PER_S 200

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

void paths_send_init(struct paths *paths)
{
	table_init(&paths->delayed, sizeof(paths->delayed_id),
		   sizeof(struct delayed), PATHS_DELAYED_LIMIT);
}
