// SPDX-License-Identifier: GPL-2.0-only
/* A request floods the mesh, and only the destination replies. */
#include "protocols/maras-paper/paper.h"

#define REQUEST_LIFETIME_MS 5000
#define OWN_REQUESTS_PER_S 20
#define RELAYED_REQUESTS_PER_S 200

struct request_name {
	struct address source;
	uint32_t id;
};

/* One that was seen: it is not passed on twice, and leads the reply back. */
struct request {
	struct request_name name;
	struct paper *paper;
	struct address destination;
	struct message_header header;
	bool has_round;
	uint32_t round;
	struct neighbour *previous_hop;
	bool must_send;
	struct timer timer;
};

struct reply_reading {
	struct route_key key;
	bool found;
	struct message_row row;
};

void paper_requests_init(struct paper *paper)
{
	table_init(&paper->requests, sizeof(struct request_name),
		   sizeof(struct request), PAPER_TABLE_LIMIT);
	/* So that a restarted node's requests do not pass for its old ones. */
	paper->request_id = prng_below(node_prng(paper->node), UINT16_MAX);
}

void paper_requests_forget(struct paper *paper, struct neighbour *neighbour)
{
	struct request *request;

	table_for_each(request, &paper->requests)
		if (request->previous_hop == neighbour)
			request->previous_hop = NULL;
}

static void request_expire(struct timer *timer)
{
	struct request *request = container_of(timer, struct request, timer);
	struct route_key key = { request->destination, request->name.source };
	struct paper *paper = request->paper;
	struct message_writer writer;

	if (!request->must_send) {
		table_remove(&paper->requests, request);
		return;
	}
	paper_begin(paper, &writer, &request->header, &key);
	if (request->has_round)
		message_add_number(&writer, PAPER_TLV_ROUND, request->round);
	node_send(paper->node, NULL, &writer);
	request->must_send = false;
	node_start_timer(paper->node, timer, REQUEST_LIFETIME_MS);
}

static struct request *request_add(struct paper *paper,
				   const struct route_key *key,
				   const struct message_header *header)
{
	struct request_name name = { key->source, header->sequence };
	struct request *request = table_add(&paper->requests, &name);

	if (!request) {
		node_count(paper->node, NODE_TABLE_FULL);
		return NULL;
	}
	request->paper = paper;
	request->destination = key->destination;
	request->header = *header;
	request->timer.expire = request_expire;
	node_start_timer(paper->node, &request->timer, REQUEST_LIFETIME_MS);
	return request;
}

/* The reply must be of use to every node on its way back. */
static void request_pass_on(struct request *request, int64_t delay_ms)
{
	struct paper *paper = request->paper;
	const struct paper_estimate *estimate =
		table_find(&paper->estimates, &request->destination);
	uint32_t round;

	if (estimate &&
	    gradient_round_needed(&estimate->gradient, &paper->origin,
				  &round) &&
	    (!request->has_round || round_is_after(round, request->round))) {
		request->has_round = true;
		request->round = round;
	}
	request->must_send = true;
	node_start_timer(paper->node, &request->timer, delay_ms);
}

void paper_request_send(struct paper *paper, const struct address *destination)
{
	struct paper_estimate *estimate = paper_estimate_add(paper,
							     destination);
	struct route_key key = { *destination, *node_address(paper->node) };
	int64_t now_ms = node_now_ms(paper->node);
	struct message_header header = {
		.kind = PAPER_REQUEST,
		.hop_limit = PAPER_MAX_HOPS,
		.has_hop_count = true,
		.has_sequence = true,
	};
	struct request *request;

	if (!estimate ||
	    (estimate->requested_ms &&
	     now_ms - estimate->requested_ms <
		     paper->settings->request_interval_ms) ||
	    !budget_spend(&paper->own_requests, paper->node,
			  OWN_REQUESTS_PER_S))
		return;
	header.sequence = ++paper->request_id;
	request = request_add(paper, &key, &header);
	if (!request)
		return;
	estimate->requested_ms = now_ms;
	node_count(paper->node, NODE_SEARCHES);
	request_pass_on(request, 0);
}

static void reply_send(struct paper *paper, const struct request *request,
		       const struct label *label, uint8_t hop_limit)
{
	struct route_key key = { request->destination, request->name.source };
	struct message_row row = label_to_row(label, &key.destination,
					      node_now_ms(paper->node));
	struct message_header header = {
		.kind = PAPER_REPLY,
		.hop_limit = hop_limit,
		.has_sequence = true,
		.sequence = request->name.id,
	};
	struct message_writer writer;

	paper_begin(paper, &writer, &header, &key);
	message_add_rows(&writer, &label_layout, &row, 1);
	node_send(paper->node, request->previous_hop, &writer);
}

static void request_answer(struct request *request, const struct route_key *key)
{
	struct paper *paper = request->paper;
	struct paper_sink *sink = paper_sink_add(paper, key);
	struct origin *origin = &paper->origin;

	if (sink && !sink->hops && request->header.hop_count <= PAPER_MAX_HOPS)
		sink->hops = request->header.hop_count;
	origin_issue(origin,
		     request->has_round ? request->round : origin->label.round,
		     node_now_ms(paper->node));
	reply_send(paper, request, &origin->label, PAPER_MAX_HOPS);
}

void paper_request_receive(struct paper *paper, struct neighbour *from,
			   const struct message *message)
{
	struct request_name name = { .id = message->header.sequence };
	struct node *node = paper->node;
	struct request *request;
	struct route_key key;

	if (!paper_read_key(paper, message, &key))
		return;
	name.source = key.source;
	if (node_is_self(node, &key.source) ||
	    table_find(&paper->requests, &name) ||
	    !budget_spend(&paper->relayed_requests, node,
			  RELAYED_REQUESTS_PER_S))
		return;
	request = request_add(paper, &key, &message->header);
	if (!request)
		return;
	request->previous_hop = from;
	request->has_round = message_number(message, PAPER_TLV_ROUND,
					    &request->round);
	request->header.hop_count++;

	if (node_is_self(node, &key.destination))
		request_answer(request, &key);
	else if (--request->header.hop_limit)
		request_pass_on(request,
				prng_below(node_prng(node),
					   paper->settings->jitter_ms + 1));
}

static void reply_read_row(void *context, const struct message_row *row)
{
	struct reply_reading *reading = context;

	if (address_equal(&row->address, &reading->key.destination)) {
		reading->found = true;
		reading->row = *row;
	}
}

void paper_reply_receive(struct paper *paper, struct neighbour *from,
			 const struct message *message)
{
	struct request_name name = { .id = message->header.sequence };
	int64_t now_ms = node_now_ms(paper->node);
	struct reply_reading reading = { 0 };
	struct paper_estimate *estimate;
	struct paper_entry *entry;
	struct request *request;
	struct label label;

	if (!paper_read_key(paper, message, &reading.key))
		return;
	message_read_rows(message, &label_layout, reply_read_row, &reading);
	name.source = reading.key.source;
	request = table_find(&paper->requests, &name);
	if (!reading.found || !request ||
	    !address_equal(&request->destination, &reading.key.destination) ||
	    node_is_self(paper->node, &request->destination))
		return;
	label = label_from_row(&reading.row, now_ms);
	estimate = paper_estimate_add(paper, &request->destination);
	if (!estimate || !label_is_live(&label, now_ms))
		return;

	gradient_raise_floor(&estimate->gradient, label.round);
	paper_estimate_hear(paper, estimate, from, &label);
	entry = paper_entry_add(paper, &reading.key);
	if (!entry)
		return;
	paper_entry_establish(paper, entry, from);

	if (paper_entry_install(paper, entry) && request->previous_hop &&
	    message->header.hop_limit > 1)
		reply_send(paper, request, &estimate->gradient.own,
			   message->header.hop_limit - 1);
}
