// SPDX-License-Identifier: GPL-2.0-only
/*
 * Route maintenance (RFC 4728, section 8.3). TX status or probes confirm a
 * link, and a route error travels back along a broken path and removes it.
 */
#include "protocols/research/common/paths/paths.h"

/* The first try, and MaxMaintRexmt more. */
#define PROBE_TRIES 3
/* A driver that has reported no failure yet may be one that never does. */
#define UNPROVEN_INTERVALS 4

/* Moves the flow's paths that use the link to @lost. */
static void flow_remove_link(struct flow *flow, const struct path_link *link,
			     struct path_set *lost)
{
	lost->count = 0;
	for (size_t i = flow->set.count; i--;) {
		if (!path_has_link(&flow->set.paths[i], link))
			continue;
		lost->paths[lost->count++] = flow->set.paths[i];
		flow_remove_path(flow, i);
	}
	if (lost->count)
		flow_install(flow);
}

static void own_link_remove(struct paths *paths, const struct address *to)
{
	struct path_link link = { *node_address(paths->node), *to };
	struct path_set lost;
	struct flow *flow;

	cache_forget(paths, &link);
	table_for_each(flow, &paths->flows) {
		flow_remove_link(flow, &link, &lost);
		if (lost.count)
			flow->broken_ms = paths_now_ms(paths);
		for (size_t i = 0; i < lost.count; i++)
			paths->policy->path_broken(flow, &lost.paths[i]);
	}
	if (paths->policy->link_removed)
		paths->policy->link_removed(paths, &link);
}

void error_report(struct paths *paths, const struct path *path)
{
	int index = paths_own_index(paths, path);
	struct path_message message = {
		.kind = PATH_ERROR,
		.path = path_part(path, 0, index),
		.broken = { path->nodes[index], path->nodes[index + 1] },
	};

	paths_send_back(paths, &message);
}

void error_receive(struct paths *paths, struct neighbour *from,
		   const struct path_message *message)
{
	struct path_set lost;
	struct flow *flow;

	if (!paths_came_from(paths, &message->path, from, 1))
		return;
	paths_send_back(paths, message);
	cache_forget(paths, &message->broken);
	/* Every other ingress gets an error of its own. */
	table_for_each(flow, &paths->flows) {
		if (!address_equal(&flow->ingress, &message->path.nodes[0]))
			continue;
		flow_remove_link(flow, &message->broken, &lost);
		for (size_t i = 0; paths->policy->path_lost && i < lost.count;
		     i++)
			paths->policy->path_lost(flow, &lost.paths[i]);
	}
	if (paths->policy->link_removed)
		paths->policy->link_removed(paths, &message->broken);
}

struct neighbour *link_find(struct paths *paths, const struct address *address)
{
	struct neighbour *neighbour, *found = NULL;

	table_for_each(neighbour, node_neighbours(paths->node))
		if (address_equal(&neighbour->address, address) &&
		    !path_neighbour(neighbour)->has_failed &&
		    (!found || neighbour->heard_ms > found->heard_ms))
			found = neighbour;
	return found;
}

static void link_keep(struct paths *paths, struct neighbour *neighbour)
{
	node_keep_neighbour(paths->node, neighbour,
			    paths->settings->lifetime_ms);
}

void link_note_heard(struct paths *paths, struct neighbour *neighbour)
{
	if (path_neighbour(neighbour)->has_failed ||
	    path_neighbour(neighbour)->failures) {
		*path_neighbour(neighbour) = (struct path_neighbour){ 0 };
		node_restore_neighbour(paths->node, neighbour);
	}
	link_keep(paths, neighbour);
}

void link_break(void *paths, struct neighbour *neighbour)
{
	if (path_neighbour(neighbour)->has_failed)
		return;
	path_neighbour(neighbour)->has_failed = true;
	own_link_remove(paths, &neighbour->address);
}

/* Uses this very interface, even if the neighbour is heard on several. */
static void link_probe(struct paths *paths, struct neighbour *neighbour)
{
	struct message_writer writer;

	path_message_write(&(struct path_message){ .kind = PATH_PROBE },
			   paths->message_type,
			   address_length(&neighbour->address), &writer);
	node_send(paths->node, neighbour, &writer);
}

bool link_check(struct paths *paths, struct neighbour *neighbour)
{
	int64_t interval_ms = paths->settings->probe_interval_ms;
	struct path_neighbour *state = path_neighbour(neighbour);

	link_keep(paths, neighbour);
	if (!state->probed_ms)
		state->probed_ms = paths_now_ms(paths);
	if (neighbour->tx_status == TX_STATUS_UNPROVEN && !state->probes)
		interval_ms *= UNPROVEN_INTERVALS;
	if (neighbour->tx_status == TX_STATUS_RELIABLE ||
	    paths_now_ms(paths) - state->probed_ms < interval_ms)
		return true;
	if (state->probes == PROBE_TRIES) {
		node_doubt_tx_status(paths->node, neighbour);
		link_break(paths, neighbour);
		return false;
	}
	state->probes++;
	state->probed_ms = paths_now_ms(paths);
	link_probe(paths, neighbour);
	return true;
}

/* One failure is often a collision, and flooding a request would cause more. */
void paths_tx_status(void *state, struct neighbour *neighbour,
		     unsigned int acknowledged, unsigned int failed)
{
	struct path_neighbour *link = path_neighbour(neighbour);
	struct paths *paths = state;

	if (link->has_failed)
		return;
	if (acknowledged && !failed)
		link_note_heard(paths, neighbour);
	if (!failed)
		return;
	link->failures = acknowledged ? 1 : link->failures + failed;
	if (link->failures >= paths->settings->link_tries)
		link_break(paths, neighbour);
	else
		link_probe(paths, neighbour);
}
