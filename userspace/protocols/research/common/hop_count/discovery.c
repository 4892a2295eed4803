// SPDX-License-Identifier: GPL-2.0-only
/* Floods route requests, to which only the destination replies. */
#include "protocols/research/common/hop_count/estimate.h"

#define REQUEST_LIFETIME_MS 5000
#define OWN_REQUESTS_PER_S 20
#define RELAYED_REQUESTS_PER_S 200

struct request_key {
	struct address source;
	uint32_t id;
};

/* A request in the duplicate cache, which also holds the reverse path. */
struct request {
	struct request_key name;
	struct estimates *estimates;
	struct address destination;
	struct message_header header;
	bool has_seqno;
	uint32_t seqno;
	struct neighbour *previous_hop;
	bool must_send;
	struct timer timer;
};

struct reply_reading {
	struct route_key key;
	bool found;
	struct message_row row;
};

void discovery_init(struct estimates *estimates)
{
	table_init(&estimates->requests, sizeof(struct request_key),
		   sizeof(struct request), ESTIMATE_TABLE_LIMIT);
	/* Other nodes may still remember the requests from before a restart. */
	estimates->request_id = prng_below(node_prng(estimates->node),
					   UINT16_MAX);
}

void discovery_forget(struct estimates *estimates, struct neighbour *neighbour)
{
	struct request *request;

	table_for_each(request, &estimates->requests)
		if (request->previous_hop == neighbour)
			request->previous_hop = NULL;
}

static void request_expire(struct timer *timer)
{
	struct request *request = container_of(timer, struct request, timer);
	struct route_key key = { request->destination, request->name.source };
	struct estimates *estimates = request->estimates;
	struct message_writer writer;

	if (!request->must_send) {
		table_remove(&estimates->requests, request);
		return;
	}
	flow_message_begin(estimates, &writer, &request->header, &key);
	if (request->has_seqno)
		message_add_number(&writer, ESTIMATE_TLV_SEQNO, request->seqno);
	node_send(estimates->node, NULL, &writer);
	request->must_send = false;
	node_start_timer(estimates->node, timer, REQUEST_LIFETIME_MS);
}

static struct request *request_add(struct estimates *estimates,
				   const struct route_key *key,
				   const struct message_header *header)
{
	struct request_key name = { key->source, header->sequence };
	struct request *request = soft_state_add(estimates->node,
						 &estimates->requests, &name);

	if (!request)
		return NULL;
	request->estimates = estimates;
	request->destination = key->destination;
	request->header = *header;
	request->timer.expire = request_expire;
	node_start_timer(estimates->node, &request->timer, REQUEST_LIFETIME_MS);
	return request;
}

/* Asks for a sequence number that is feasible all along the reverse path. */
static void request_forward(struct request *request, int64_t delay_ms)
{
	struct estimates *estimates = request->estimates;
	const struct estimate *estimate = estimate_find(estimates,
							&request->destination);
	uint32_t seqno;

	if (estimate &&
	    dv_seqno_needed(&estimate->dv, &estimates->origin, &seqno) &&
	    (!request->has_seqno || seqno_is_after(seqno, request->seqno))) {
		request->has_seqno = true;
		request->seqno = seqno;
	}
	request->must_send = true;
	node_start_timer(estimates->node, &request->timer, delay_ms);
}

void discovery_request(struct estimates *estimates,
		       const struct address *destination)
{
	struct estimate *estimate = estimate_add(estimates, destination);
	struct route_key key = { *destination, *node_address(estimates->node) };
	int64_t now_ms = node_now_ms(estimates->node);
	struct message_header header = {
		.kind = ESTIMATE_REQUEST,
		.hop_limit = ESTIMATE_MAX_HOPS,
		.has_hop_count = true,
		.has_sequence = true,
	};
	struct request *request;

	if (!estimate ||
	    (estimate->requested_ms &&
	     now_ms - estimate->requested_ms <
		     estimates->settings->request_interval_ms) ||
	    !token_bucket_take(&estimates->own_requests, estimates->node,
			       OWN_REQUESTS_PER_S))
		return;
	header.sequence = ++estimates->request_id;
	request = request_add(estimates, &key, &header);
	if (!request)
		return;
	estimate->requested_ms = now_ms;
	node_count(estimates->node, NODE_ROUTE_DISCOVERIES);
	request_forward(request, 0);
}

static void reply_send(struct estimates *estimates,
		       const struct request *request,
		       const struct distance *distance, uint8_t hop_limit)
{
	struct route_key key = { request->destination, request->name.source };
	struct message_row row = distance_to_row(distance, &key.destination,
						 node_now_ms(estimates->node));
	struct message_header header = {
		.kind = ESTIMATE_REPLY,
		.hop_limit = hop_limit,
		.has_sequence = true,
		.sequence = request->name.id,
	};
	struct message_writer writer;

	flow_message_begin(estimates, &writer, &header, &key);
	message_add_rows(&writer, &update_layout, &row, 1);
	node_send(estimates->node, request->previous_hop, &writer);
}

static void request_answer(struct request *request, const struct route_key *key)
{
	struct estimates *estimates = request->estimates;
	struct origin *origin = &estimates->origin;

	if (estimates->ops->requested)
		estimates->ops->requested(estimates, key,
					  request->header.hop_count);
	origin_issue(origin,
		     request->has_seqno ? request->seqno :
					  origin->distance.seqno,
		     node_now_ms(estimates->node));
	reply_send(estimates, request, &origin->distance, ESTIMATE_MAX_HOPS);
}

void discovery_receive_request(struct estimates *estimates,
			       struct neighbour *from,
			       const struct message *message)
{
	struct request_key name = { .id = message->header.sequence };
	struct node *node = estimates->node;
	struct request *request;
	struct route_key key;

	if (!flow_message_read_key(estimates, message, &key))
		return;
	name.source = key.source;
	if (node_is_self(node, &key.source) ||
	    table_find(&estimates->requests, &name) ||
	    !token_bucket_take(&estimates->relayed_requests, node,
			       RELAYED_REQUESTS_PER_S))
		return;
	request = request_add(estimates, &key, &message->header);
	if (!request)
		return;
	request->previous_hop = from;
	request->has_seqno = message_number(message, ESTIMATE_TLV_SEQNO,
					    &request->seqno);
	request->header.hop_count++;

	if (node_is_self(node, &key.destination))
		request_answer(request, &key);
	else if (--request->header.hop_limit)
		request_forward(request,
				prng_below(node_prng(node),
					   estimates->settings->jitter_ms + 1));
}

static void reply_read_row(void *context, const struct message_row *row)
{
	struct reply_reading *reading = context;

	if (address_equal(&row->address, &reading->key.destination)) {
		reading->found = true;
		reading->row = *row;
	}
}

void discovery_receive_reply(struct estimates *estimates,
			     struct neighbour *from,
			     const struct message *message)
{
	struct request_key name = { .id = message->header.sequence };
	int64_t now_ms = node_now_ms(estimates->node);
	struct reply_reading reading = { 0 };
	struct estimate *estimate;
	struct request *request;
	struct distance distance;

	if (!flow_message_read_key(estimates, message, &reading.key))
		return;
	message_read_rows(message, &update_layout, reply_read_row, &reading);
	name.source = reading.key.source;
	request = table_find(&estimates->requests, &name);
	if (!reading.found || !request ||
	    !address_equal(&request->destination, &reading.key.destination) ||
	    node_is_self(estimates->node, &request->destination))
		return;
	distance = distance_from_row(&reading.row, now_ms);
	estimate = estimate_add(estimates, &request->destination);
	if (!estimate || !distance_is_live(&distance, now_ms))
		return;

	estimate_receive_reply(estimates, estimate, from, &distance);
	if (estimates->ops->replied(estimates, &reading.key, from) &&
	    request->previous_hop && message->header.hop_limit > 1)
		reply_send(estimates, request, &estimate->dv.own,
			   message->header.hop_limit - 1);
}
