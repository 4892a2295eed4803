// SPDX-License-Identifier: GPL-2.0-only
/* HELLOs (section 2.7.3), with the hop estimates that section 4 proposes. */
#include "protocols/maras-paper/paper.h"

#define VALIDITY_MAX_MS 65535

struct hello_reading {
	struct paper *paper;
	struct neighbour *from;
};

static uint32_t paper_link_cost(const struct neighbour *neighbour)
{
	return 1;
}

struct paper_estimate *paper_estimate_add(struct paper *paper,
					  const struct address *destination)
{
	struct paper_estimate *estimate = table_find(&paper->estimates,
						     destination);

	if (estimate)
		return estimate;
	estimate = table_add(&paper->estimates, destination);
	if (estimate)
		gradient_init(&estimate->gradient);
	else
		node_count(paper->node, NODE_TABLE_FULL);
	return estimate;
}

static uint32_t paper_candidates_mask(const struct gradient *gradient)
{
	uint32_t mask = 0;

	for (size_t i = 0; i < gradient->count; i++)
		mask |= (uint32_t)gradient->offers[i].is_candidate << i;
	return mask;
}

static void paper_estimate_install(struct paper *paper,
				   const struct paper_estimate *estimate)
{
	struct paper_entry *entry;

	table_for_each(entry, &paper->entries)
		if (address_equal(&entry->key.destination,
				  &estimate->destination))
			paper_entry_install(paper, entry);
}

/* Installs the candidates if they have changed, or if @must_install. */
static void paper_estimate_settle(struct paper *paper,
				  struct paper_estimate *estimate,
				  bool must_install)
{
	struct gradient *gradient = &estimate->gradient;
	uint32_t mask = paper_candidates_mask(gradient);
	size_t count = gradient->count;

	gradient_settle(gradient, paper->node, &paper->origin, paper_link_cost);
	for (size_t i = 0; i < gradient->count; i++)
		if (gradient->own.cost == COST_INFINITE ||
		    gradient->offers[i].label.cost >= gradient->own.cost)
			gradient->offers[i].is_candidate = false;
	if (must_install || count != gradient->count ||
	    mask != paper_candidates_mask(gradient))
		paper_estimate_install(paper, estimate);
}

void paper_estimate_hear(struct paper *paper, struct paper_estimate *estimate,
			 struct neighbour *from, const struct label *label)
{
	struct gradient *gradient = &estimate->gradient;
	bool had_offer = gradient_offer(gradient, from);

	gradient_hear(gradient, from, label, node_now_ms(paper->node));
	/* An offer that comes can push out one that is in use. */
	paper_estimate_settle(paper, estimate,
			      had_offer != !!gradient_offer(gradient, from));
}

void paper_estimates_forget(struct paper *paper, struct neighbour *neighbour)
{
	struct paper_estimate *estimate;

	table_for_each(estimate, &paper->estimates)
		if (gradient_forget(&estimate->gradient, neighbour))
			paper_estimate_settle(paper, estimate, true);
}

static void paper_neighbour_silent(struct timer *timer)
{
	struct paper_neighbour *state =
		container_of(timer, struct paper_neighbour, silence);

	paper_estimates_forget(state->paper, state->neighbour);
}

void paper_neighbour_heard(struct paper *paper, struct neighbour *neighbour)
{
	struct paper_neighbour *state = paper_neighbour(neighbour);

	if (!state->validity_ms)
		return;
	state->paper = paper;
	state->neighbour = neighbour;
	state->silence.expire = paper_neighbour_silent;
	node_start_timer(paper->node, &state->silence, state->validity_ms);
	node_keep_neighbour(paper->node, neighbour, state->validity_ms);
}

static void paper_estimates_expire(struct paper *paper)
{
	int64_t now_ms = node_now_ms(paper->node);
	struct paper_estimate *estimate;

	table_for_each(estimate, &paper->estimates) {
		paper_estimate_settle(paper, estimate, false);
		if (gradient_is_spent(&estimate->gradient) &&
		    now_ms - estimate->requested_ms >
			    paper->settings->request_interval_ms) {
			gradient_free(&estimate->gradient);
			table_remove(&paper->estimates, estimate);
		}
	}
}

static void paper_hello_begin(struct paper *paper,
			      struct message_writer *writer)
{
	const struct paper_settings *settings = paper->settings;

	message_begin(writer, PAPER_MESSAGE_TYPE,
		      address_length(node_address(paper->node)),
		      &(struct message_header){ .kind = PAPER_HELLO });
	message_add_number(writer, PAPER_TLV_VALIDITY,
			   settings->hello_loss * settings->hello_interval_ms);
	if (origin_has_just_started(&paper->origin, node_now_ms(paper->node)))
		message_add(writer, GRADIENT_TLV_STARTED, NULL, 0);
}

void paper_hello_send(struct timer *timer)
{
	struct paper *paper = container_of(timer, struct paper, hello);
	unsigned int interval_ms = paper->settings->hello_interval_ms;
	struct message_row rows[MESSAGE_MAX_ROWS];
	struct node *node = paper->node;
	int64_t now_ms = node_now_ms(node);
	struct paper_estimate *estimate;
	struct message_writer writer;
	size_t count = 0;

	paper_estimates_expire(paper);
	paper_hello_begin(paper, &writer);
	if (origin_is_live(&paper->origin, now_ms))
		rows[count++] = label_to_row(&paper->origin.label,
					     node_address(node), now_ms);
	table_for_each(estimate, &paper->estimates) {
		if (!estimate->gradient.has_bound)
			continue;
		if (count == message_room(&writer, &label_layout)) {
			message_add_rows(&writer, &label_layout, rows, count);
			node_send(node, NULL, &writer);
			paper_hello_begin(paper, &writer);
			count = 0;
		}
		rows[count++] = label_to_row(&estimate->gradient.own,
					     &estimate->destination, now_ms);
	}
	message_add_rows(&writer, &label_layout, rows, count);
	node_send(node, NULL, &writer);

	/* Early by up to a quarter, as RFC 5148 advises. */
	node_start_timer(node, timer,
			 interval_ms -
				 prng_below(node_prng(node), interval_ms / 4));
}

static void paper_hello_read_row(void *context, const struct message_row *row)
{
	const struct hello_reading *reading = context;
	struct paper *paper = reading->paper;
	int64_t now_ms = node_now_ms(paper->node);
	struct label label = label_from_row(row, now_ms);
	struct paper_estimate *estimate;

	if (node_is_self(paper->node, &row->address)) {
		origin_hear(&paper->origin, paper->node, &label);
		return;
	}
	if (!node_is_mesh_address(paper->node, &row->address)) {
		node_count(paper->node, NODE_FOREIGN_ADDRESS);
		return;
	}
	if (label_is_live(&label, now_ms))
		estimate = paper_estimate_add(paper, &row->address);
	else
		estimate = table_find(&paper->estimates, &row->address);
	if (!estimate)
		return;
	if (gradient_shows_twins(&estimate->gradient, &label, now_ms))
		node_suspect_twin(paper->node, &row->address);
	paper_estimate_hear(paper, estimate, reading->from, &label);
}

void paper_hello_receive(struct paper *paper, struct neighbour *from,
			 const struct message *message)
{
	struct hello_reading reading = { paper, from };
	uint32_t validity_ms;
	struct span flag;

	if (message_number(message, PAPER_TLV_VALIDITY, &validity_ms) &&
	    validity_ms <= VALIDITY_MAX_MS)
		paper_neighbour(from)->validity_ms = validity_ms;
	if (message_find(message, GRADIENT_TLV_STARTED, &flag))
		paper_estimates_forget(paper, from);
	message_read_rows(message, &label_layout, paper_hello_read_row,
			  &reading);
}
