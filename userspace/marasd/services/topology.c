// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/services/topology.h"

#include <math.h>
#include <sys/param.h>

#define CENSUS_HOP_LIMIT 255
#define HEARINGS_PER_S 2
#define RELAYS_PER_S 200
/* For the flood to pass, so that answers do not collide with it. */
#define ANSWER_DELAY_MS 200
/* How long the way back is kept after the last answer is due. */
#define RETURN_MS 2000
#define FORGET_MS 60000

enum {
	KIND_QUESTION,
	KIND_ANSWER,
};

enum {
	TLV_SPREAD = 129,
	TLV_ASKER,
	TLV_OTHER_ADDRESS,
};

enum {
	COLUMN_IN,
	COLUMN_OUT,
	COLUMN_WIRED,
};

static const struct message_layout link_layout = {
	3,
	{ [COLUMN_IN] = { 128, 1 },
	  [COLUMN_OUT] = { 129, 1 },
	  [COLUMN_WIRED] = { 130, 1 } },
};

/* One node's links, or as many as were in one message. */
struct answer {
	struct census_node node;
	size_t count;
	struct message_row rows[NEIGHBOUR_LIMIT];
};

static void answer_add_row(void *context, const struct message_row *row)
{
	struct answer *answer = context;

	if (answer->count < NEIGHBOUR_LIMIT)
		answer->rows[answer->count++] = *row;
}

static uint8_t per_cent(double share)
{
	return share < 0 ? CENSUS_QUALITY_UNKNOWN : lround(100 * MIN(share, 1));
}

static void answer_add_link(struct census *census, struct answer *answer,
			    const struct neighbour_key *key)
{
	struct node *node = census->service.node;
	const struct neighbour *neighbour = table_find(&node->neighbours, key);
	struct message_row row = { .address = key->address };
	double in = -1, out = -1;

	if (neighbour && node->setup.protocol->link_quality)
		node->setup.protocol->link_quality(node->state, neighbour, &in,
						   &out);
	row.values[COLUMN_IN] = per_cent(in);
	row.values[COLUMN_OUT] = per_cent(out);
	row.values[COLUMN_WIRED] = census->ops->is_wired(node->setup.context,
							 key->ifindex);
	answer_add_row(answer, &row);
}

static void answer_describe_self(struct census *census, struct answer *answer)
{
	struct node *node = census->service.node;
	const struct neighbour *neighbour;

	answer->node.address = *node_address(node);
	answer->node.other = census->ops->other_address(node->setup.context);
	answer->count = 0;
	table_for_each(neighbour, &node->neighbours)
		if (neighbour->ifindex != NODE_ALIAS_IFINDEX)
			answer_add_link(
				census, answer,
				&(struct neighbour_key){ neighbour->address,
							 neighbour->ifindex });
}

static void add_address(struct message_writer *writer, uint8_t type,
			const struct address *address)
{
	if (!address_is_any(address))
		message_add(writer, type, address_bytes(address),
			    address_length(address));
}

static struct address find_address(const struct message *message, uint8_t type)
{
	struct span value = { 0 };

	message_find(message, type, &value);
	return address_from_bytes(value.bytes, value.length);
}

/* With no hop count, the core does not take it for a flood. */
static void answer_send(struct census_question *question,
			const struct answer *answer, uint8_t hop_limit)
{
	struct message_header header = { .kind = KIND_ANSWER,
					 .originator = answer->node.address,
					 .hop_limit = hop_limit,
					 .has_sequence = true,
					 .sequence = question->sequence };
	struct message_writer writer;
	size_t sent = 0, count;

	do {
		message_begin(&writer, CENSUS_MESSAGE_TYPE,
			      address_length(&header.originator), &header);
		add_address(&writer, TLV_ASKER, &question->asker);
		add_address(&writer, TLV_OTHER_ADDRESS, &answer->node.other);
		count = MIN(answer->count - sent,
			    message_room(&writer, &link_layout));
		message_add_rows(&writer, &link_layout, answer->rows + sent,
				 count);
		service_send(&question->census->service, &question->parent,
			     &writer);
		sent += count;
	} while (sent < answer->count);
}

static void answer_due(struct timer *timer)
{
	struct census_question *question =
		container_of(timer, struct census_question, answer);
	struct census *census = question->census;
	struct answer answer;

	answer_describe_self(census, &answer);
	/* A protocol with no HELLOs may know of no other link. */
	if (!table_find(&census->service.node->neighbours, &question->parent))
		answer_add_link(census, &answer, &question->parent);
	answer_send(question, &answer, CENSUS_HOP_LIMIT);
}

static uint8_t quality_of(uint32_t value)
{
	return value > 100 ? CENSUS_QUALITY_UNKNOWN : value;
}

static void answer_store(struct census *census, const struct answer *answer)
{
	struct census_node *node = table_add(&census->nodes,
					     &answer->node.address);

	census->is_cut_short |= !node;
	if (!node)
		return;
	*node = answer->node;
	for (size_t i = 0; i < answer->count; i++) {
		const struct message_row *row = &answer->rows[i];
		struct census_link_key key = { node->address, row->address,
					       !!row->values[COLUMN_WIRED] };
		struct census_link *link;

		if (!node_is_mesh_address(census->service.node, &row->address))
			continue;
		link = table_add(&census->links, &key);
		census->is_cut_short |= !link;
		if (!link)
			return;
		link->quality_in = quality_of(row->values[COLUMN_IN]);
		link->quality_out = quality_of(row->values[COLUMN_OUT]);
	}
}

static struct census_question *question_find(struct census *census,
					     const struct address *asker,
					     uint16_t sequence)
{
	for (size_t i = 0; i < CENSUS_QUESTION_LIMIT; i++) {
		struct census_question *question = &census->questions[i];

		if (question->expires_ms > node_now_ms(census->service.node) &&
		    question->sequence == sequence &&
		    address_equal(&question->asker, asker))
			return question;
	}
	return NULL;
}

static void answer_hear(struct census *census, const struct message *message)
{
	const struct message_header *header = &message->header;
	struct address asker = find_address(message, TLV_ASKER);
	struct census_question *question = question_find(census, &asker,
							 header->sequence);
	struct node *node = census->service.node;
	struct answer answer;

	if (header->has_hop_count ||
	    !node_is_mesh_address(node, &header->originator))
		return;
	answer.node.address = header->originator;
	answer.node.other = find_address(message, TLV_OTHER_ADDRESS);
	answer.count = 0;
	message_read_rows(message, &link_layout, answer_add_row, &answer);
	if (node_is_self(node, &asker) && timer_is_running(&census->forget))
		answer_store(census, &answer);
	else if (question && header->hop_limit > 1 &&
		 budget_spend(&census->relays, node, RELAYS_PER_S))
		answer_send(question, &answer, header->hop_limit - 1);
}

static void question_hear(struct census *census,
			  const struct neighbour_key *from,
			  const struct message *message)
{
	struct census_question *question = census->questions;
	struct node *node = census->service.node;
	uint32_t spread_ms = 0;

	if (!node_is_mesh_address(node, &message->header.originator) ||
	    !budget_spend(&census->hearings, node, HEARINGS_PER_S))
		return;
	for (size_t i = 1; i < CENSUS_QUESTION_LIMIT; i++)
		if (census->questions[i].expires_ms < question->expires_ms)
			question = &census->questions[i];
	message_number(message, TLV_SPREAD, &spread_ms);
	spread_ms = MIN(spread_ms, CENSUS_MAX_SPREAD_MS);
	question->asker = message->header.originator;
	question->sequence = message->header.sequence;
	question->parent = *from;
	question->expires_ms = node_now_ms(node) + spread_ms + RETURN_MS;
	node_start_timer(node, &question->answer,
			 ANSWER_DELAY_MS + prng_below(&node->services.prng,
						      spread_ms + 1));
}

static void census_receive(struct service *service,
			   const struct neighbour_key *from,
			   const struct message *message)
{
	struct census *census = container_of(service, struct census, service);

	if (message->header.kind == KIND_QUESTION)
		question_hear(census, from, message);
	else if (message->header.kind == KIND_ANSWER)
		answer_hear(census, message);
}

void census_ask(struct census *census, unsigned int spread_ms)
{
	struct message_writer writer;
	struct answer own;

	node_start_timer(census->service.node, &census->forget, FORGET_MS);
	answer_describe_self(census, &own);
	answer_store(census, &own);
	service_begin_flood(&census->service, &writer, KIND_QUESTION,
			    CENSUS_HOP_LIMIT);
	message_add_number(&writer, TLV_SPREAD, spread_ms);
	service_flood(&census->service, &writer);
}

void census_forget(struct census *census)
{
	timer_stop(&census->forget);
	table_clear(&census->nodes);
	table_clear(&census->links);
	census->is_cut_short = false;
}

static void forget_due(struct timer *timer)
{
	census_forget(container_of(timer, struct census, forget));
}

static void census_stop(struct service *service)
{
	census_forget(container_of(service, struct census, service));
}

void census_start(struct census *census, struct node *node,
		  const struct census_ops *ops)
{
	*census = (struct census){
		.service = { .type = CENSUS_MESSAGE_TYPE,
			     .receive = census_receive,
			     .stop = census_stop },
		.ops = ops,
		.forget.expire = forget_due,
	};
	for (size_t i = 0; i < CENSUS_QUESTION_LIMIT; i++) {
		census->questions[i].census = census;
		census->questions[i].answer.expire = answer_due;
	}
	table_init(&census->nodes, sizeof(struct address),
		   sizeof(struct census_node), CENSUS_NODE_LIMIT);
	table_init(&census->links, sizeof(struct census_link_key),
		   sizeof(struct census_link), CENSUS_LINK_LIMIT);
	service_start(&census->service, node);
}
