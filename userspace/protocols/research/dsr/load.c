// SPDX-License-Identifier: GPL-2.0-only
/*
 * Tracks other nodes' queues, for the network status of the fuzzy paper's
 * section 3.3. Requests and replies carry the queues along their path. After
 * that a relay reports only while its queue is long, so silence means an empty
 * one.
 */
#include <sys/param.h>

#include "protocols/research/dsr/dsr.h"

#define REPORT_INTERVAL_MS 1000
#define REPORT_LIFETIME_MS 2500
/* A relay reports its queue once it is this full. */
#define REPORT_THRESHOLD 0.2

static struct path_load load_of(struct dsr *dsr, const struct address *address)
{
	const struct load *load = table_find(&dsr->loads, address);
	unsigned int full = dsr->settings->full_queue;
	struct node *node = dsr->paths.node;
	struct queue own;

	if (node_is_self(node, address)) {
		own = node_queue(node);
		full = MIN(own.capacity ?: full, full);
		return (struct path_load){ MIN(own.length, full), full };
	}
	if (!load)
		return (struct path_load){ 0, full };
	if (node_now_ms(node) - load->heard_ms > REPORT_LIFETIME_MS)
		return (struct path_load){ 0, load->queue.capacity };
	return load->queue;
}

static void load_note(struct dsr *dsr, const struct address *address,
		      struct path_load queue)
{
	struct load *load;

	if (!dsr->variant->decide || !queue.capacity)
		return;
	load = soft_state_add(dsr->paths.node, &dsr->loads, address);
	if (!load)
		return;
	load->queue.length = MIN(queue.length, queue.capacity);
	load->queue.capacity = queue.capacity;
	load->heard_ms = paths_now_ms(&dsr->paths);
	paths_schedule_tick(&dsr->paths);
}

void loads_note(struct dsr *dsr, const struct path_message *message)
{
	for (int i = 0; i < message->load_count; i++)
		load_note(dsr, &message->path.nodes[i], message->loads[i]);
}

void loads_attach(struct dsr *dsr, struct path_message *message)
{
	message->load_count = dsr->variant->decide ? message->path.count : 0;
	for (int i = 0; i < message->load_count; i++)
		message->loads[i] = load_of(dsr, &message->path.nodes[i]);
}

/* Sums only the relays' queues, since every path has the same ends. */
unsigned int loads_along(struct dsr *dsr, const struct path *path)
{
	unsigned int waiting = 0;

	for (int i = 1; i < path->count - 1; i++)
		waiting += load_of(dsr, &path->nodes[i]).length;
	return waiting;
}

/*
 * The network status of section 3.3, which gives 1 - q/b for one node. Over the
 * nodes that transmit, it is either 1 - Σq/Σb or the least.
 */
double loads_status(struct dsr *dsr, const struct path_set *set)
{
	double waiting = 0, capacity = 0, fullest = 0;

	for (size_t i = 0; i < set->count; i++) {
		const struct path *path = &set->paths[i];

		for (int j = 0; j < path->count - 1; j++) {
			struct path_load load = load_of(dsr, &path->nodes[j]);

			if (paths_through(set->paths, i, &path->nodes[j]))
				continue;
			waiting += load.length;
			capacity += load.capacity;
			fullest = MAX(fullest,
				      (double)load.length / load.capacity);
		}
	}
	if (dsr->settings->worst_queue)
		return 1 - fullest;
	return capacity ? 1 - waiting / capacity : 1;
}

/* The message's path ends here. The other nodes' capacities are 0: unknown. */
void load_report(struct flow *flow)
{
	struct path_message message = { .kind = PATH_LOAD };
	struct paths *paths = flow->paths;
	struct path_load own;
	int index;

	if (!flow->set.count ||
	    paths_now_ms(paths) - flow->acted_ms < REPORT_INTERVAL_MS)
		return;
	own = load_of(dsr_of(paths), node_address(paths->node));
	if (own.length < REPORT_THRESHOLD * own.capacity)
		return;
	flow->acted_ms = paths_now_ms(paths);
	index = paths_own_index(paths, &flow->set.paths[0]);
	message.path = path_part(&flow->set.paths[0], 0, index);
	message.load_count = message.path.count;
	message.loads[index] = own;
	paths_send_back(paths, &message);
}

void load_receive(struct dsr *dsr, struct neighbour *from,
		  const struct path_message *message)
{
	if (paths_came_from(&dsr->paths, &message->path, from, 1) &&
	    !paths_send_back(&dsr->paths, message))
		loads_note(dsr, message);
}
