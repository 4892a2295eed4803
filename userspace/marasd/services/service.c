// SPDX-License-Identifier: GPL-2.0-only
/* Hands messages to their services, and relays floods of every type. */
#include "marasd/services/service.h"

#include "marasd/auth/peer.h"

#define FLOOD_JITTER_MS 30
/* Longer than a flood takes to cross a mesh. */
#define FLOOD_MEMORY_MS 8000
#define SWEEP_MS 1000
#define SEEN_LIMIT 8192

#define PACKET_HEADER_LENGTH 1
/* Type, flags and size; the originator, hop limit and hop count follow. */
#define MESSAGE_HEADER_LENGTH 4

struct seen_key {
	struct address originator;
	uint16_t sequence;
	uint16_t type;
};

struct seen {
	struct seen_key key;
	int64_t expires_ms;
};

static void seen_sweep(struct timer *timer)
{
	struct node *node = container_of(timer, struct services, sweep)->node;
	struct seen *seen;

	table_for_each(seen, &node->services->seen)
		if (seen->expires_ms <= node->now_ms)
			table_remove(&node->services->seen, seen);
	if (node->services->seen.count)
		node_start_timer(node, timer, SWEEP_MS);
}

/* A flood that does not fit the duplicate set is not relayed, or it would loop. */
static bool seen_add(struct node *node, const struct seen_key *key,
		     struct token_bucket *bucket)
{
	struct seen *seen;

	if (table_find(&node->services->seen, key) ||
	    !token_bucket_take(bucket, node, FLOODS_PER_S))
		return false;
	seen = table_add(&node->services->seen, key);
	if (!seen) {
		node_count(node, NODE_TABLE_FULL);
		return false;
	}
	seen->expires_ms = node->now_ms + FLOOD_MEMORY_MS;
	node_reduce_timer(node, &node->services->sweep, SWEEP_MS);
	return true;
}

static void services_transmit(struct node *node, const struct neighbour *to,
			      const uint8_t *bytes, size_t length)
{
	auth_send(node, to,
		  &(struct datagram){ .bytes = bytes,
				      .length = length,
				      .ttl = 1,
				      .is_broadcast = !to,
				      .is_service = true });
}

static void floods_send(struct timer *timer)
{
	struct node *node = container_of(timer, struct services, jitter)->node;
	struct services *services = node->services;

	timer_stop(timer);
	services_transmit(node, NULL, services->packet, services->length);
	services->length = PACKET_HEADER_LENGTH;
}

/*
 * Returns the copy that will be sent, or NULL if no packet could hold it. A flood
 * that is longer than this node's own packets gets one to itself.
 */
static uint8_t *floods_add(struct node *node, struct span message)
{
	struct services *services = node->services;
	uint8_t *copy;

	if (PACKET_HEADER_LENGTH + message.length > sizeof(services->packet)) {
		node_count(node, NODE_SEND_ERRORS);
		return NULL;
	}
	if (services->length > PACKET_HEADER_LENGTH &&
	    services->length + message.length > DATAGRAM_MAX_LENGTH)
		floods_send(&services->jitter);
	if (!timer_is_running(&services->jitter))
		node_start_timer(node, &services->jitter,
				 prng_below(&services->prng, FLOOD_JITTER_MS));
	copy = services->packet + services->length;
	services->length += message.length;
	return memcpy(copy, message.bytes, message.length);
}

static bool message_is_flood(const struct message *message)
{
	const struct message_header *header = &message->header;

	return !address_is_any(&header->originator) && header->hop_limit &&
	       header->has_hop_count && header->has_sequence;
}

/* Returns whether it is new. */
static bool flood_receive(struct node *node, const struct message *message,
			  struct span whole)
{
	const struct message_header *header = &message->header;
	struct seen_key key = { header->originator, header->sequence,
				message->type };
	size_t hops_at = MESSAGE_HEADER_LENGTH + message->address_length;
	size_t place = message->type - SERVICE_FIRST_TYPE;
	struct service *service = node->services->of_type[place];
	uint8_t *copy = NULL;

	if (!node_is_mesh_address(node, &header->originator)) {
		node_count(node, NODE_FOREIGN_ADDRESS);
		return false;
	}
	if (!seen_add(node, &key, &node->services->relayed[place]))
		return false;
	if (header->hop_limit > 1 && header->hop_count < UINT8_MAX &&
	    (!service || !service->relays || service->relays(service, message)))
		copy = floods_add(node, whole);
	if (copy) {
		copy[hops_at]--;
		copy[hops_at + 1]++;
	}
	return true;
}

bool services_receive(struct node *node, const struct neighbour_key *from,
		      const struct message *message, struct span whole)
{
	bool is_flood = message_is_flood(message);
	struct service *service;

	if (message->type < SERVICE_FIRST_TYPE)
		return false;
	service = node->services->of_type[message->type - SERVICE_FIRST_TYPE];
	if (is_flood && !flood_receive(node, message, whole)) {
		if (service && service->repeated)
			service->repeated(service, from);
		return true;
	}
	if (service)
		service->receive(service, from, message);
	return service || is_flood;
}

void services_init(struct node *node)
{
	struct services *services = node->services;

	services->node = node;
	prng_seed(&services->prng, node->setup.identity, 0);
	services->sequence = prng_next(&services->prng);
	table_init(&services->seen, sizeof(struct seen_key),
		   sizeof(struct seen), SEEN_LIMIT);
	services->length = PACKET_HEADER_LENGTH;
	services->sweep.expire = seen_sweep;
	services->jitter.expire = floods_send;
}

void services_stop(struct node *node)
{
	for (size_t i = 0; i < SERVICE_TYPES; i++) {
		struct service *service = node->services->of_type[i];

		if (!service)
			continue;
		service->node = NULL;
		if (service->stop)
			service->stop(service);
	}
	table_clear(&node->services->seen);
}

void services_flow(struct node *node, const struct flow_report *flow)
{
	for (size_t i = 0; i < SERVICE_TYPES; i++) {
		struct service *service = node->services->of_type[i];

		if (service && service->flow)
			service->flow(service, flow);
	}
}

void service_flush(struct service *service)
{
	struct timer *jitter = &service->node->services->jitter;

	if (timer_is_running(jitter))
		floods_send(jitter);
}

void service_start(struct service *service, struct node *node)
{
	service->node = node;
	node->services->of_type[service->type - SERVICE_FIRST_TYPE] = service;
}

/*
 * A node that is no neighbour is made one in the module for this packet. ARP
 * would let such nodes fill the host's table, and neighbour discovery gets no answer
 * for an address that the other node has on another interface.
 */
static void services_unicast(struct node *node, const struct neighbour_key *key,
			     const struct message_writer *writer)
{
	struct neighbour to = { .address = key->address,
				.ifindex = key->ifindex };
	const struct platform_ops *platform = node->setup.platform;
	bool is_temporary;

	peer_get_link_address(node, &to);
	is_temporary = !table_find(&node->neighbours, key) &&
		       platform->set_neighbour(node->setup.context, &to);
	services_transmit(node, &to, writer->bytes, writer->length);
	if (is_temporary)
		platform->delete_neighbour(node->setup.context, &to);
}

void service_send(struct service *service, const struct neighbour_key *to,
		  struct message_writer *writer)
{
	if (!message_end(writer))
		node_count(service->node, NODE_SEND_ERRORS);
	else if (to)
		services_unicast(service->node, to, writer);
	else
		services_transmit(service->node, NULL, writer->bytes,
				  writer->length);
}

void service_begin_flood(struct service *service, struct message_writer *writer,
			 uint8_t kind, uint8_t hop_limit)
{
	struct message_header header = {
		.kind = kind,
		.originator = *node_address(service->node),
		.hop_limit = hop_limit,
		.has_hop_count = true,
		.has_sequence = true,
		.sequence = ++service->node->services->sequence,
	};

	message_begin(writer, service->type, address_length(&header.originator),
		      &header);
}

bool service_flood(struct service *service, struct message_writer *writer)
{
	size_t place = service->type - SERVICE_FIRST_TYPE;
	struct node *node = service->node;
	struct span whole = { writer->bytes + PACKET_HEADER_LENGTH,
			      writer->length - PACKET_HEADER_LENGTH };
	struct span rest = whole;
	struct message message;
	struct seen_key key;

	if (!message_end(writer) || !packet_next_message(&rest, &message)) {
		node_count(node, NODE_SEND_ERRORS);
		return false;
	}
	key = (struct seen_key){ message.header.originator,
				 message.header.sequence, message.type };
	return seen_add(node, &key, &node->services->own[place]) &&
	       floods_add(node, whole);
}
