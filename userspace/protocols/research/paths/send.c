// SPDX-License-Identifier: GPL-2.0-only
#include "protocols/research/paths/paths.h"

#define UNICASTS_PER_S 1000
#define BROADCASTS_PER_S 200

/* A message that waits for its time. @to is "any" for a broadcast. */
struct parcel {
	uint32_t serial;
	struct paths *paths;
	struct address to;
	struct message_writer writer;
	struct timer timer;
};

static void send_now(struct paths *paths, const struct address *to,
		     struct message_writer *writer)
{
	const struct neighbour *neighbour = node_find_neighbour(paths->node,
								to);

	if (neighbour || address_is_any(to))
		node_send(paths->node, neighbour, writer);
}

static void parcel_expire(struct timer *timer)
{
	struct parcel *parcel = container_of(timer, struct parcel, timer);

	send_now(parcel->paths, &parcel->to, &parcel->writer);
	table_remove(&parcel->paths->parcels, parcel);
}

void paths_post_init(struct paths *paths)
{
	table_init(&paths->parcels, sizeof(paths->parcel_serial),
		   sizeof(struct parcel), PATHS_PARCEL_LIMIT);
}

void paths_post(struct paths *paths, const struct address *to,
		struct message_writer *writer, unsigned int delay_ms)
{
	struct parcel *parcel;

	if (!token_bucket_take(to ? &paths->unicasts : &paths->broadcasts,
			       paths->node,
			       to ? UNICASTS_PER_S : BROADCASTS_PER_S))
		return;
	if (to && !delay_ms) {
		send_now(paths, to, writer);
		return;
	}
	paths->parcel_serial++;
	parcel = table_add(&paths->parcels, &paths->parcel_serial);
	if (!parcel) {
		node_count(paths->node, NODE_TABLE_FULL);
		return;
	}
	if (to)
		parcel->to = *to;
	else
		delay_ms += prng_below(node_prng(paths->node),
				       paths->settings->jitter_ms + 1);
	parcel->paths = paths;
	parcel->writer = *writer;
	parcel->timer.expire = parcel_expire;
	node_start_timer(paths->node, &parcel->timer, delay_ms);
}

void paths_send(struct paths *paths, const struct address *to,
		const struct path_message *message, unsigned int delay_ms)
{
	struct message_writer writer;

	path_message_write(message, paths->policy->message_type,
			   address_length(node_address(paths->node)), &writer);
	paths_post(paths, to, &writer, delay_ms);
}

bool paths_send_back(struct paths *paths, const struct path_message *message)
{
	int place = paths_place(paths, &message->path);

	if (place > 0)
		paths_send(paths, &message->path.nodes[place - 1], message, 0);
	return place > 0;
}

bool paths_came_from(struct paths *paths, const struct path *path,
		     const struct neighbour *from, int step)
{
	int place = paths_place(paths, path);

	if (place >= 0 && place + step >= 0 &&
	    path_find(path, &from->address) == place + step)
		return true;
	node_count(paths->node, NODE_MALFORMED);
	return false;
}
