// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/services/dad.h"

#include <endian.h>

#include "marasd/core/node.h"

/* A claim waits for one to two pauses, so that routing speaks first. */
#define PAUSE_MS 1000
#define REPEATS 2
/* While there is a twin; and at least, between claims on mere suspicion. */
#define INTERVAL_MS 20000
#define TWIN_LIFETIME_MS (3 * INTERVAL_MS + 5000)
#define ANSWERS_PER_S 4
/* A restart looks like a twin until its old offers have expired. */
#define INQUIRY_INTERVAL_MS 60000
/* In pauses: the claim of a restarted node comes first. */
#define INQUIRY_PAUSES 3
/* So many IPv6 addresses fit a packet even if they share no head. */
#define ROWS_PER_MESSAGE 48

#define TLV_IDENTITY 130
#define TLV_ANSWER_TO 131

enum claim_kind {
	CLAIM,
	OBJECTION,
	CONFIRMATION,
	INQUIRY,
};

struct rows {
	struct node *node;
	size_t count;
	struct message_row rows[ALIAS_LIMIT + 1];
};

static const struct message_layout no_columns;

static void claims_flood(struct node *node, enum claim_kind kind,
			 const struct rows *rows, const struct span *answer_to)
{
	struct service *service = &node->claims.service;
	uint64_t identity = htobe64(node->setup.identity);
	struct message_writer writer;

	for (size_t first = 0; first < rows->count; first += ROWS_PER_MESSAGE) {
		size_t left = rows->count - first;

		service_begin_flood(service, &writer, kind, UINT8_MAX);
		message_add(&writer, TLV_IDENTITY, &identity, sizeof(identity));
		if (answer_to)
			message_add(&writer, TLV_ANSWER_TO, answer_to->bytes,
				    answer_to->length);
		message_add_rows(&writer, &no_columns, rows->rows + first,
				 left < ROWS_PER_MESSAGE ? left :
							   ROWS_PER_MESSAGE);
		service_flood(service, &writer);
	}
}

static int64_t claims_pause_ms(struct node *node)
{
	return PAUSE_MS + prng_below(&node->services.prng, PAUSE_MS);
}

static void twins_expire(struct node *node)
{
	struct twin *twin;

	table_for_each(twin, &node->claims.twins) {
		if (node_owns(node, &twin->address) &&
		    node->now_ms - twin->heard_ms < TWIN_LIFETIME_MS)
			continue;
		node_warn(node, "%s is no longer a duplicate",
			  address_string(&twin->address));
		table_remove(&node->claims.twins, twin);
	}
}

void claims_send(struct node *node)
{
	struct rows rows = { node, 1, { { .address = *node_address(node) } } };
	const struct address *alias;

	table_for_each(alias, &node->aliases)
		rows.rows[rows.count++].address = *alias;
	claims_flood(node, CLAIM, &rows, NULL);
	node->claims.sent_ms = node->now_ms;
}

static void claims_due(struct timer *timer)
{
	struct node *node = container_of(timer, struct node, claims.timer);
	struct claims *claims = &node->claims;

	twins_expire(node);
	claims_send(node);
	if (claims->repeats && --claims->repeats)
		node_start_timer(node, timer, 2 * claims_pause_ms(node));
	else if (claims->twins.count)
		node_start_timer(node, timer, INTERVAL_MS);
}

static void claims_inquire(struct timer *timer)
{
	struct node *node = container_of(timer, struct node, claims.inquiry);
	struct rows rows = { node, 1, { { .address = node->claims.suspect } } };

	claims_flood(node, INQUIRY, &rows, NULL);
}

static void twin_note(struct node *node, const struct address *address,
		      unsigned int hops)
{
	struct twin *twin = table_add(&node->claims.twins, address);

	if (!twin)
		return;
	if (!twin->heard_ms)
		node_warn(
			node,
			"duplicate address: another node, %u hop%s away, has %s too; give one of them another",
			hops, hops == 1 ? "" : "s", address_string(address));
	twin->hops = hops;
	twin->heard_ms = node->now_ms;
	node_hasten_timer(node, &node->claims.timer, INTERVAL_MS);
}

static void rows_add_if_own(void *context, const struct message_row *row)
{
	struct rows *rows = context;
	struct claims *claims = &rows->node->claims;

	if (address_equal(&row->address, &claims->suspect))
		timer_stop(&claims->inquiry);
	if (rows->count <= ALIAS_LIMIT && node_owns(rows->node, &row->address))
		rows->rows[rows->count++] = *row;
}

static bool identity_find(const struct message *message, uint8_t type,
			  struct span *identity)
{
	return message_find(message, type, identity) &&
	       identity->length == sizeof(uint64_t);
}

static bool identity_is_own(const struct node *node, struct span identity)
{
	uint64_t own = htobe64(node->setup.identity);

	return memcmp(identity.bytes, &own, sizeof(own)) == 0;
}

static void claims_receive(struct service *service,
			   const struct neighbour_key *from,
			   const struct message *message)
{
	const struct message_header *header = &message->header;
	struct node *node = service->node;
	struct rows shared = { .node = node };
	struct span sender, answer_to;

	if (header->kind > INQUIRY ||
	    !identity_find(message, TLV_IDENTITY, &sender) ||
	    identity_is_own(node, sender))
		return;
	if ((header->kind == OBJECTION || header->kind == CONFIRMATION) &&
	    !(identity_find(message, TLV_ANSWER_TO, &answer_to) &&
	      identity_is_own(node, answer_to)))
		return;
	message_read_rows(message, &no_columns, rows_add_if_own, &shared);
	if (header->kind == INQUIRY) {
		if (shared.count)
			node_suspect_twin(node, node_address(node));
		return;
	}
	for (size_t i = 0; header->kind != CLAIM && i < shared.count; i++)
		twin_note(node, &shared.rows[i].address, header->hop_count + 1);
	if (shared.count && header->kind != CONFIRMATION &&
	    budget_spend(&node->claims.answers, node, ANSWERS_PER_S))
		claims_flood(node, header->kind + 1, &shared, &sender);
}

static void claims_stop(struct service *service)
{
	table_clear(&container_of(service, struct claims, service)->twins);
}

void claims_start(struct node *node)
{
	struct claims *claims = &node->claims;

	claims->service = (struct service){ .type = CLAIM_MESSAGE_TYPE,
					    .receive = claims_receive,
					    .stop = claims_stop };
	service_start(&claims->service, node);
	table_init(&claims->twins, sizeof(struct address), sizeof(struct twin),
		   ALIAS_LIMIT + 1);
	claims->timer.expire = claims_due;
	claims->inquiry.expire = claims_inquire;
	claims_renew(node);
}

void claims_renew(struct node *node)
{
	if (!node->claims.service.node)
		return;
	node->claims.repeats = REPEATS;
	node_hasten_timer(node, &node->claims.timer, claims_pause_ms(node));
}

void node_suspect_twin(struct node *node, const struct address *address)
{
	struct claims *claims = &node->claims;
	int64_t wait_ms = claims->sent_ms + INTERVAL_MS - node->now_ms;

	if (!claims->service.node)
		return;
	if (node_owns(node, address)) {
		node_hasten_timer(node, &claims->timer,
				  wait_ms > 0 ? wait_ms : 0);
	} else if (!claims->inquired_ms ||
		   node->now_ms - claims->inquired_ms >= INQUIRY_INTERVAL_MS) {
		claims->suspect = *address;
		claims->inquired_ms = node->now_ms;
		node_start_timer(node, &claims->inquiry,
				 INQUIRY_PAUSES * claims_pause_ms(node));
	}
}

static uint32_t datagram_digest(const struct datagram *datagram)
{
	struct prng mixer = { datagram->length };

	for (size_t i = 0; i < datagram->length; i++)
		mixer.state = mixer.state * 1000003 + datagram->bytes[i];
	return prng_next(&mixer);
}

void claims_note_broadcast(struct node *node, const struct datagram *datagram)
{
	struct claims *claims = &node->claims;

	if (claims->service.node)
		claims->echoes[claims->next_echo++ % CLAIM_ECHOES] =
			datagram_digest(datagram);
}

static bool claims_know_echo(const struct claims *claims,
			     const struct datagram *datagram)
{
	uint32_t digest = datagram_digest(datagram);

	for (size_t i = 0; i < CLAIM_ECHOES; i++)
		if (claims->echoes[i] == digest)
			return true;
	return false;
}

/* A twin next door cannot be challenged, since it cannot be addressed. */
void claims_hear_self(struct node *node, const struct neighbour_key *from,
		      const struct datagram *datagram)
{
	struct message message;
	struct span messages;

	if (!node->claims.service.node ||
	    claims_know_echo(&node->claims, datagram) ||
	    !auth_is_genuine(node, from, datagram))
		return;
	node_suspect_twin(node, &from->address);
	if (!packet_open(datagram->bytes, datagram->length, &messages))
		return;
	for (struct span whole = messages;
	     packet_next_message(&messages, &message); whole = messages) {
		whole.length -= messages.length;
		if (message.type == CLAIM_MESSAGE_TYPE &&
		    message.address_length == address_length(&from->address))
			services_receive(node, from, &message, whole);
	}
}
