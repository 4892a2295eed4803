// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/core/node.h"

#include <stdarg.h>
#include <stdlib.h>

#include "marasd/core/alias.h"
#include "marasd/core/neighbour.h"

#define QUEUE_MAX_AGE_MS 100

const char *const node_counter_names[NODE_COUNTERS] = {
	[NODE_PACKETS_SENT] = "packets_sent",
	[NODE_BYTES_SENT] = "bytes_sent",
	[NODE_PACKETS_RECEIVED] = "packets_received",
	[NODE_SEND_ERRORS] = "send_errors",
	[NODE_MALFORMED] = "malformed",
	[NODE_FOREIGN_ADDRESS] = "foreign_address",
	[NODE_OTHER_PROTOCOL] = "other_protocol",
	[NODE_TABLE_FULL] = "table_full",
	[NODE_RATE_LIMITED] = "rate_limited",
	[NODE_SEARCHES] = "searches",
	[NODE_WRONG_KEY] = "wrong_key",
	[NODE_UNAUTHENTICATED] = "unauthenticated",
	[NODE_KEY_NEEDED] = "key_needed",
	[NODE_REPLAYED] = "replayed",
	[NODE_UNPROVEN] = "unproven",
	[NODE_CHALLENGES] = "challenges",
	[NODE_AGENTS_STOPPED] = "agents_stopped",
	[NODE_AGENTS_REFUSED] = "agents_refused",
};

struct node *node_create(const struct node_setup *setup, int64_t now_ms)
{
	struct node *node = calloc(1, sizeof(*node));

	if (!node)
		return NULL;
	node->state = calloc(1, setup->protocol->state_size);
	if (!node->state) {
		free(node);
		return NULL;
	}
	node->setup = *setup;
	node->started_ms = now_ms;
	node->now_ms = now_ms;
	prng_seed(&node->prng, setup->seed, 0);
	timer_queue_init(&node->timers);
	neighbours_init(node);
	aliases_init(node);
	services_init(node);
	setup->protocol->start(node->state, node, setup->settings);
	return node;
}

void node_destroy(struct node *node)
{
	if (!node)
		return;
	while (node_next_ms(node) != TIME_NEVER)
		timer_stop(node->timers.ring.next);
	services_stop(node);
	node->setup.protocol->stop(node->state);
	aliases_clear(node);
	neighbours_clear(node);
	auth_clear(node);
	free(node->state);
	free(node);
}

void node_advance(struct node *node, int64_t now_ms)
{
	if (now_ms > node->now_ms)
		node->now_ms = now_ms;
	timer_queue_run(&node->timers, node->now_ms);
}

int64_t node_next_ms(const struct node *node)
{
	return timer_queue_next_ms(&node->timers);
}

static void node_receive_datagram(struct node *node,
				  const struct neighbour_key *from,
				  const struct datagram *datagram)
{
	const struct protocol_ops *protocol = node->setup.protocol;
	struct neighbour *neighbour;

	if (!protocol->check_datagram(node->state, datagram)) {
		node_count(node, NODE_MALFORMED);
		return;
	}
	neighbour = neighbour_heard(node, from);
	if (neighbour)
		protocol->receive_datagram(node->state, neighbour, datagram);
}

/* Returns whether anything here has a use for it. */
static bool node_receive_message(struct node *node,
				 const struct neighbour_key *from,
				 const struct message *message,
				 struct span whole)
{
	const struct protocol_ops *protocol = node->setup.protocol;
	struct neighbour *neighbour;

	if (message->address_length != address_length(&from->address))
		return false;
	if (!protocol->receive || message->type != protocol->message_type)
		return services_receive(node, from, message, whole);
	neighbour = neighbour_heard(node, from);
	if (neighbour)
		protocol->receive(node->state, neighbour, message);
	return true;
}

static void node_receive_packet(struct node *node,
				const struct neighbour_key *from,
				const struct datagram *datagram)
{
	struct message message;
	struct span messages;

	if (!packet_open_header(datagram->bytes, datagram->length, &messages)) {
		node_count(node, NODE_MALFORMED);
		return;
	}
	while (messages.length) {
		struct span whole = messages;
		bool is_sound = packet_next_message(&messages, &message);

		whole.length -= messages.length;
		if (!is_sound)
			node_count(node, NODE_MALFORMED);
		else if (!node_receive_message(node, from, &message, whole))
			node_count(node, NODE_OTHER_PROTOCOL);
	}
}

void node_dispatch(struct node *node, const struct neighbour_key *from,
		   const struct datagram *datagram)
{
	if (node->setup.protocol->receive_datagram && !datagram->is_service)
		node_receive_datagram(node, from, datagram);
	else
		node_receive_packet(node, from, datagram);
}

void node_receive(struct node *node, const struct neighbour_key *from,
		  const struct datagram *datagram)
{
	if (node_owns(node, &from->address)) {
		claims_hear_self(node, from, datagram);
		return;
	}
	node_count(node, NODE_PACKETS_RECEIVED);
	if (node_is_mesh_address(node, &from->address))
		auth_receive(node, from, datagram);
	else
		node_count(node, NODE_FOREIGN_ADDRESS);
}

void node_no_route(struct node *node, const struct route_key *key)
{
	if (!node_is_mesh_address(node, &key->destination) ||
	    node_owns(node, &key->destination))
		node_reject(node, key);
	else if (!aliases_no_route(node, key))
		node->setup.protocol->no_route(node->state, key);
}

void node_flow(struct node *node, const struct neighbour_key *previous,
	       struct flow_report *flow)
{
	if (!node_is_mesh_address(node, &flow->key.destination))
		return;
	if (!node_owns(node, &flow->key.destination))
		neighbours_poll_soon(node);
	flow->previous_hop = table_find(&node->neighbours, previous);
	if (flow->previous_hop)
		flow->previous_hop->used_ms = node->now_ms;
	services_flow(node, flow);
	if (!aliases_flow(node, flow))
		node->setup.protocol->flow(node->state, flow);
}

int64_t node_now_ms(const struct node *node)
{
	return node->now_ms;
}

int64_t node_start_stamp_ms(const struct node *node)
{
	return node->setup.stamp_ms;
}

int64_t node_stamp_ms(const struct node *node)
{
	return node->setup.stamp_ms + node->now_ms - node->started_ms;
}

struct prng *node_prng(struct node *node)
{
	return &node->prng;
}

const struct address *node_address(const struct node *node)
{
	return &node->setup.prefix.address;
}

bool node_is_self(const struct node *node, const struct address *address)
{
	return address_equal(node_address(node), address);
}

bool node_is_mesh_address(const struct node *node,
			  const struct address *address)
{
	return prefix_has_host(&node->setup.prefix, address);
}

const struct keyring *node_signers(const struct node *node)
{
	return &node->setup.signers;
}

void node_count(struct node *node, enum node_counter counter)
{
	node->counters[counter]++;
}

void node_warn(struct node *node, const char *format, ...)
{
	char text[512];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	if (node->setup.platform->warn)
		node->setup.platform->warn(node->setup.context, text);
}

struct queue node_queue(struct node *node)
{
	if (node->setup.platform->queue && node->now_ms >= node->queue_due_ms) {
		node->queue = node->setup.platform->queue(node->setup.context);
		node->queue_due_ms = node->now_ms + QUEUE_MAX_AGE_MS;
	}
	return node->queue;
}

void node_start_timer(struct node *node, struct timer *timer, int64_t delay_ms)
{
	timer_start(&node->timers, timer, node->now_ms + delay_ms);
}

void node_hasten_timer(struct node *node, struct timer *timer, int64_t delay_ms)
{
	if (!timer_is_running(timer) || timer->due_ms > node->now_ms + delay_ms)
		node_start_timer(node, timer, delay_ms);
}

void node_transmit(struct node *node, const struct neighbour *to,
		   const struct datagram *datagram)
{
	if (!node->setup.platform->send(node->setup.context, to, datagram)) {
		node_count(node, NODE_SEND_ERRORS);
		return;
	}
	node_count(node, NODE_PACKETS_SENT);
	node->counters[NODE_BYTES_SENT] += datagram->length;
	if (to)
		neighbours_poll_soon(node);
	else
		claims_note_broadcast(node, datagram);
}

void node_send_datagram(struct node *node, const struct neighbour *to,
			const uint8_t *bytes, size_t length, uint8_t ttl)
{
	struct datagram datagram = { bytes, length, ttl, !to, false };
	bool is_to_alias = to && to->ifindex == NODE_ALIAS_IFINDEX &&
			   !node->setup.is_alias;

	if (!to || is_to_alias)
		aliases_send(node, to, &datagram);
	if (!is_to_alias)
		auth_send(node, to, &datagram);
}

void node_send(struct node *node, const struct neighbour *to,
	       struct message_writer *message)
{
	if (message_end(message))
		node_send_datagram(node, to, message->bytes, message->length,
				   1);
	else
		node_count(node, NODE_SEND_ERRORS);
}

/* The module knows no alias: the host's own stack delivers to those. */
void node_set_copied_route(struct node *node, const struct route_key *key,
			   const struct next_hop *hops, size_t count,
			   const struct copies *copies)
{
	struct next_hop real[ROUTE_MAX_HOPS];
	size_t kept = 0;

	for (size_t i = 0; i < count; i++)
		if (hops[i].neighbour->ifindex != NODE_ALIAS_IFINDEX ||
		    node->setup.is_alias)
			real[kept++] = hops[i];
	if (kept)
		node->setup.platform->set_route(node->setup.context, key, real,
						kept, copies);
	else
		node_delete_route(node, key);
}

void node_set_route(struct node *node, const struct route_key *key,
		    const struct next_hop *hops, size_t count)
{
	node_set_copied_route(node, key, hops, count, NULL);
}

void node_delete_route(struct node *node, const struct route_key *key)
{
	node->setup.platform->delete_route(node->setup.context, key);
}

void node_reject(struct node *node, const struct route_key *key)
{
	node->setup.platform->reject(node->setup.context, key);
}
