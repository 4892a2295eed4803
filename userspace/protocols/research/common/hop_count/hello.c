// SPDX-License-Identifier: GPL-2.0-only
/* Exchanges HELLOs, which carry distances, and times each neighbour's silence. */
#include "protocols/research/common/hop_count/estimate.h"

#define VALIDITY_MAX_MS 65535

struct hello_reading {
	struct estimates *estimates;
	struct neighbour *from;
};

static struct estimate_link *link_of(struct neighbour *neighbour)
{
	return (struct estimate_link *)neighbour->state;
}

static void link_silent(struct timer *timer)
{
	struct estimate_link *state = container_of(timer, struct estimate_link,
						   silence);

	estimates_forget(state->estimates, state->neighbour);
}

void estimate_link_heard(struct estimates *estimates,
			 struct neighbour *neighbour)
{
	struct estimate_link *state = link_of(neighbour);

	if (!state->validity_ms)
		return;
	state->estimates = estimates;
	state->neighbour = neighbour;
	state->silence.expire = link_silent;
	node_start_timer(estimates->node, &state->silence, state->validity_ms);
	node_keep_neighbour(estimates->node, neighbour, state->validity_ms);
}

void estimate_link_stop(struct neighbour *neighbour)
{
	timer_stop(&link_of(neighbour)->silence);
}

/* Folds an address into a four-byte column. A collision does little harm. */
static uint32_t address_fold(const struct address *address)
{
	const uint8_t *bytes = address_bytes(address);
	uint32_t folded = 0;

	for (size_t i = 0; i < address_length(address); i++)
		folded = (folded << 8 | folded >> 24) ^ bytes[i];
	return folded;
}

static const struct message_layout *hello_layout(
	const struct estimates *estimates)
{
	return estimates->ops->next_hop ? &update_next_hop_layout :
					  &update_layout;
}

static struct message_row hello_row(struct estimates *estimates,
				    const struct estimate *estimate)
{
	struct message_row row = distance_to_row(&estimate->dv.own,
						 &estimate->destination,
						 node_now_ms(estimates->node));
	const struct neighbour *next_hop = NULL;

	if (estimates->ops->next_hop)
		next_hop = estimates->ops->next_hop(estimates, estimate);
	row.values[UPDATE_COLUMN_NEXT_HOP] =
		next_hop ? address_fold(&next_hop->address) : 0;
	return row;
}

static void hello_begin(struct estimates *estimates,
			struct message_writer *writer)
{
	const struct estimate_settings *settings = estimates->settings;

	message_begin(writer, estimates->message_type,
		      address_length(node_address(estimates->node)),
		      &(struct message_header){ .kind = ESTIMATE_HELLO });
	message_add_number(writer, ESTIMATE_TLV_VALIDITY,
			   settings->hello_loss * settings->hello_interval_ms);
	if (origin_has_just_started(&estimates->origin,
				    node_now_ms(estimates->node)))
		message_add(writer, DV_TLV_STARTED, NULL, 0);
}

static void hello_send(struct timer *timer)
{
	struct estimates *estimates = container_of(timer, struct estimates,
						   hello);
	unsigned int interval_ms = estimates->settings->hello_interval_ms;
	struct message_row rows[MESSAGE_MAX_ROWS];
	struct node *node = estimates->node;
	int64_t now_ms = node_now_ms(node);
	struct estimate *estimate;
	struct message_writer writer;
	size_t count = 0;

	estimates_expire(estimates);
	hello_begin(estimates, &writer);
	if (origin_is_live(&estimates->origin, now_ms))
		rows[count++] = distance_to_row(&estimates->origin.distance,
						node_address(node), now_ms);
	table_for_each(estimate, &estimates->table) {
		if (!estimate->dv.has_feasibility_distance)
			continue;
		if (count == message_room(&writer, hello_layout(estimates))) {
			message_add_rows(&writer, hello_layout(estimates), rows,
					 count);
			node_send(node, NULL, &writer);
			hello_begin(estimates, &writer);
			count = 0;
		}
		rows[count++] = hello_row(estimates, estimate);
	}
	message_add_rows(&writer, hello_layout(estimates), rows, count);
	node_send(node, NULL, &writer);

	/* The jitter is up to a quarter of the interval, as RFC 5148 advises. */
	node_start_timer(node, timer,
			 interval_ms -
				 prng_below(node_prng(node), interval_ms / 4));
}

void estimates_start_hellos(struct estimates *estimates)
{
	struct node *node = estimates->node;

	estimates->hello.expire = hello_send;
	node_start_timer(node, &estimates->hello,
			 prng_below(node_prng(node), DV_TRANSIT_MS / 2));
}

static void hello_read_row(void *context, const struct message_row *row)
{
	const struct hello_reading *reading = context;
	struct estimates *estimates = reading->estimates;
	int64_t now_ms = node_now_ms(estimates->node);
	struct distance distance = distance_from_row(row, now_ms);
	struct estimate *estimate;

	/* The fourth column is the next hop here, and not min_cost. */
	distance.min_cost = distance.cost;
	if (node_is_self(estimates->node, &row->address)) {
		origin_receive(&estimates->origin, estimates->node, &distance);
		return;
	}
	if (!node_is_mesh_address(estimates->node, &row->address)) {
		node_count(estimates->node, NODE_FOREIGN_ADDRESS);
		return;
	}
	if (distance_is_live(&distance, now_ms))
		estimate = estimate_add(estimates, &row->address);
	else
		estimate = estimate_find(estimates, &row->address);
	if (!estimate)
		return;
	if (dv_shows_conflict(&estimate->dv, &distance, now_ms))
		node_suspect_conflict(estimates->node, &row->address);
	estimate_receive(
		estimates, estimate, reading->from, &distance,
		estimates->ops->next_hop &&
			row->values[UPDATE_COLUMN_NEXT_HOP] ==
				address_fold(node_address(estimates->node)));
}

void estimates_receive_hello(struct estimates *estimates,
			     struct neighbour *from,
			     const struct message *message)
{
	struct hello_reading reading = { estimates, from };
	uint32_t validity_ms;
	struct span flag;

	if (message_number(message, ESTIMATE_TLV_VALIDITY, &validity_ms) &&
	    validity_ms <= VALIDITY_MAX_MS)
		link_of(from)->validity_ms = validity_ms;
	if (message_find(message, DV_TLV_STARTED, &flag))
		estimates_forget(estimates, from);
	message_read_rows(message, hello_layout(estimates), hello_read_row,
			  &reading);
}
