// SPDX-License-Identifier: GPL-2.0-only
/*
 * Section 3.3 of the fuzzy paper. Requests and replies carry the queues of the
 * nodes on their path. Afterwards a relay speaks only while its queue is long,
 * so silence means an empty one.
 */
#include <sys/param.h>

#include "protocols/research/dsr/path_discovery.h"

#define TELL_MS 1000
#define BELIEVED_MS 2500
/* Of a queue's capacity. */
#define WORTH_TELLING 0.2

struct load {
	struct address node;
	struct path_load queue;
	int64_t heard_ms;
};

static struct path_load load_of(struct seeker *seeker,
				const struct address *address)
{
	const struct load *load = table_find(&seeker->loads, address);
	unsigned int full = seeker->settings->full_queue;
	struct node *node = seeker->paths.node;
	struct queue own;

	if (node_is_self(node, address)) {
		own = node_queue(node);
		full = MIN(own.capacity ?: full, full);
		return (struct path_load){ MIN(own.length, full), full };
	}
	if (!load)
		return (struct path_load){ 0, full };
	if (node_now_ms(node) - load->heard_ms > BELIEVED_MS)
		return (struct path_load){ 0, load->queue.capacity };
	return load->queue;
}

static void load_note(struct seeker *seeker, const struct address *address,
		      struct path_load queue)
{
	struct load *load;

	if (!seeker->policy->decide || !queue.capacity)
		return;
	load = table_add(&seeker->loads, address);
	if (!load) {
		node_count(seeker->paths.node, NODE_TABLE_FULL);
		return;
	}
	load->queue.length = MIN(queue.length, queue.capacity);
	load->queue.capacity = queue.capacity;
	load->heard_ms = paths_now_ms(&seeker->paths);
	paths_review_soon(&seeker->paths);
}

void loads_note(struct seeker *seeker, const struct path_message *message)
{
	for (int i = 0; i < message->load_count; i++)
		load_note(seeker, &message->path.nodes[i], message->loads[i]);
}

void loads_attach(struct seeker *seeker, struct path_message *message)
{
	message->load_count = seeker->policy->decide ? message->path.count : 0;
	for (int i = 0; i < message->load_count; i++)
		message->loads[i] = load_of(seeker, &message->path.nodes[i]);
}

/* Of the relays: the ends are the same for every path. */
unsigned int loads_along(struct seeker *seeker, const struct path *path)
{
	unsigned int waiting = 0;

	for (int i = 1; i < path->count - 1; i++)
		waiting += load_of(seeker, &path->nodes[i]).length;
	return waiting;
}

static bool is_on_earlier_path(const struct path_set *set, size_t place,
			       const struct address *node)
{
	while (place--)
		if (path_find(&set->paths[place], node) >= 0)
			return true;
	return false;
}

/* 1 - Σq/Σb, over the nodes that transmit. */
double loads_status(struct seeker *seeker, const struct path_set *set)
{
	double waiting = 0, capacity = 0;

	for (size_t i = 0; i < set->count; i++) {
		const struct path *path = &set->paths[i];

		for (int j = 0; j < path->count - 1; j++) {
			struct path_load load = load_of(seeker,
							&path->nodes[j]);

			if (is_on_earlier_path(set, i, &path->nodes[j]))
				continue;
			waiting += load.length;
			capacity += load.capacity;
		}
	}
	return capacity ? 1 - waiting / capacity : 1;
}

/* The message's path ends at the relay, and the others' capacities are 0. */
void load_tell(struct flow *flow)
{
	struct path_message message = { .kind = PATH_LOAD };
	struct paths *paths = flow->paths;
	struct path_load own;
	int place;

	if (!flow->set.count || paths_now_ms(paths) - flow->told_ms < TELL_MS)
		return;
	own = load_of(seeker_of(paths), node_address(paths->node));
	if (own.length < WORTH_TELLING * own.capacity)
		return;
	flow->told_ms = paths_now_ms(paths);
	place = paths_place(paths, &flow->set.paths[0]);
	message.path = path_part(&flow->set.paths[0], 0, place);
	message.load_count = message.path.count;
	message.loads[place] = own;
	paths_send_back(paths, &message);
}

void load_receive(struct seeker *seeker, struct neighbour *from,
		  const struct path_message *message)
{
	if (paths_came_from(&seeker->paths, &message->path, from, 1) &&
	    !paths_send_back(&seeker->paths, message))
		loads_note(seeker, message);
}

void loads_expire(struct seeker *seeker)
{
	struct load *load;

	table_for_each(load, &seeker->loads)
		if (paths_now_ms(&seeker->paths) - load->heard_ms >
		    seeker->settings->paths.lifetime_ms)
			table_remove(&seeker->loads, load);
}

void loads_init(struct seeker *seeker)
{
	table_init(&seeker->loads, sizeof(struct address), sizeof(struct load),
		   SEEKER_LOAD_LIMIT);
}
