// SPDX-License-Identifier: GPL-2.0-only
/*
 * Section 8.3 of RFC 4728: a link is confirmed by the radio's acknowledgements,
 * or else by asking.
 */
#include "protocols/research/paths/paths.h"

/* One, and MaxMaintRexmt more. */
#define PROBE_TRIES 3
/* A driver that has reported no failure yet may be one that never does. */
#define UNPROVEN_INTERVALS 4

static struct path_neighbour *state_of(struct neighbour *neighbour)
{
	return (struct path_neighbour *)neighbour->state;
}

bool link_has_failed(struct neighbour *neighbour)
{
	return state_of(neighbour)->has_failed;
}

struct neighbour *link_find(struct paths *paths, const struct address *address)
{
	struct neighbour *neighbour, *found = NULL;

	table_for_each(neighbour, node_neighbours(paths->node))
		if (address_equal(&neighbour->address, address) &&
		    !state_of(neighbour)->has_failed &&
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
	if (state_of(neighbour)->has_failed || state_of(neighbour)->failures) {
		*state_of(neighbour) = (struct path_neighbour){ 0 };
		node_restore_neighbour(paths->node, neighbour);
	}
	link_keep(paths, neighbour);
}

void link_note_echo(struct neighbour *neighbour)
{
	state_of(neighbour)->probes = 0;
}

void link_break(void *paths, struct neighbour *neighbour)
{
	if (state_of(neighbour)->has_failed)
		return;
	state_of(neighbour)->has_failed = true;
	errors_cut_own(paths, &neighbour->address);
}

/* By this very interface, if the neighbour is heard on several. */
static void link_probe(struct paths *paths, struct neighbour *neighbour)
{
	struct message_writer writer;

	path_message_write(&(struct path_message){ .kind = PATH_PROBE },
			   paths->policy->message_type,
			   address_length(&neighbour->address), &writer);
	node_send(paths->node, neighbour, &writer);
}

bool link_check(struct paths *paths, struct neighbour *neighbour)
{
	int64_t interval_ms = paths->settings->probe_interval_ms;
	struct path_neighbour *state = state_of(neighbour);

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

/* One failure is often a collision, and the flood of a search would cause more. */
void link_hear_report(void *state, struct neighbour *neighbour,
		      unsigned int acknowledged, unsigned int failed)
{
	struct path_neighbour *link = state_of(neighbour);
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
