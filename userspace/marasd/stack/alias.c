// SPDX-License-Identifier: GPL-2.0-only
/* The in-process link between a node and each of its aliases. */
#include "marasd/stack/alias.h"

#include <stdlib.h>

#include "marasd/core/input.h"
#include "marasd/core/neighbour.h"
#include "marasd/services/dad.h"

#define LINK_DELAY_MS 1
#define QUEUE_LIMIT 64
#define ALIAS_ROUTE_LIMIT 4096

/* Datagrams are queued, since a protocol must not be called while it sends. */
struct queued_packet {
	struct queued_packet *next;
	bool is_for_alias;
	struct datagram datagram;
	uint8_t bytes[];
};

struct alias {
	struct address address;
	struct node *owner;
	struct node node;
	/* The keys of its routes, which all lead to the owner. */
	struct table routes;
	struct queued_packet *queue;
	size_t queue_length;
	struct timer alarm;
};

static struct neighbour_key link_key(const struct node *peer)
{
	return (struct neighbour_key){ *node_address(peer),
				       NODE_ALIAS_IFINDEX };
}

static bool alias_enqueue(struct alias *alias, const struct datagram *datagram,
			  bool is_for_alias)
{
	struct queued_packet *packet, **end = &alias->queue;

	if (alias->queue_length == QUEUE_LIMIT)
		return false;
	packet = malloc(sizeof(*packet) + datagram->length);
	if (!packet)
		return false;
	*packet = (struct queued_packet){ NULL, is_for_alias, *datagram };
	packet->datagram.bytes = memcpy(packet->bytes, datagram->bytes,
					datagram->length);
	while (*end)
		end = &(*end)->next;
	*end = packet;
	alias->queue_length++;
	node_reduce_timer(alias->owner, &alias->alarm, LINK_DELAY_MS);
	return true;
}

static struct queued_packet *alias_dequeue(struct alias *alias)
{
	struct queued_packet *packet = alias->queue;

	alias->queue = packet->next;
	alias->queue_length--;
	return packet;
}

/* Call this after each event, which may have started one of its timers. */
static void alias_set_alarm(struct alias *alias)
{
	int64_t due_ms = node_next_ms(&alias->node);

	if (due_ms != TIME_NEVER)
		node_reduce_timer(alias->owner, &alias->alarm,
				  due_ms - alias->owner->now_ms);
}

static void alias_wake(struct timer *timer)
{
	struct alias *alias = container_of(timer, struct alias, alarm);
	struct neighbour_key owner = link_key(alias->owner);
	struct neighbour_key self = link_key(&alias->node);

	node_advance(&alias->node, alias->owner->now_ms);
	for (size_t left = alias->queue_length; left; left--) {
		struct queued_packet *packet = alias_dequeue(alias);

		if (packet->is_for_alias)
			node_dispatch(&alias->node, &owner, &packet->datagram);
		else
			node_dispatch(alias->owner, &self, &packet->datagram);
		free(packet);
	}
	alias_set_alarm(alias);
}

static bool alias_send(void *alias, const struct neighbour *to,
		       const struct datagram *datagram)
{
	return alias_enqueue(alias, datagram, false);
}

static void alias_poll_tx_status(void *alias)
{
}

static void alias_set_route(void *context, const struct route_key *key,
			    const struct next_hop *hops, size_t count,
			    const struct copies *copies)
{
	struct alias *alias = context;

	table_add(&alias->routes, key);
}

static void alias_delete_route(void *context, const struct route_key *key)
{
	struct alias *alias = context;
	void *route = table_find(&alias->routes, key);

	if (route)
		table_remove(&alias->routes, route);
}

static void alias_reject(void *context, const struct route_key *key)
{
	struct alias *alias = context;

	node_reject(alias->owner,
		    &(struct route_key){ key->destination, alias->address });
}

/* The platform is never told of a neighbour on NODE_ALIAS_IFINDEX. */
static const struct platform_ops alias_platform = {
	.send = alias_send,
	.poll_tx_status = alias_poll_tx_status,
	.set_route = alias_set_route,
	.delete_route = alias_delete_route,
	.reject = alias_reject,
};

static const struct node_ops alias_ops = { .send = node_transmit };

static bool alias_add(struct node *node, const struct address *address)
{
	struct alias *alias = table_add(&node->aliases, address);
	struct node_setup setup = {
		.protocol = node->setup.protocol,
		.settings = node->setup.settings,
		.platform = &alias_platform,
		.context = alias,
		.prefix = { *address, node->setup.prefix.bits },
		.seed = prng_next(&node->services->prng),
		.stamp_ms = node_stamp_ms(node),
		.is_alias = true,
	};

	if (!alias)
		return false;
	alias->owner = node;
	alias->alarm.expire = alias_wake;
	table_init(&alias->routes, sizeof(struct route_key),
		   sizeof(struct route_key), ALIAS_ROUTE_LIMIT);
	if (node_init(&alias->node, &setup, &alias_ops, node->now_ms)) {
		table_remove(&node->aliases, alias);
		return false;
	}
	setup.protocol->start(alias->node.state, &alias->node, setup.settings);
	alias_set_alarm(alias);
	dad_renew(node);
	return true;
}

static void alias_remove(struct alias *alias)
{
	node_stop_timers(&alias->node);
	node_clear(&alias->node);
	timer_stop(&alias->alarm);
	while (alias->queue)
		free(alias_dequeue(alias));
	table_clear(&alias->routes);
	table_remove(&alias->owner->aliases, alias);
}

static bool addresses_have(const struct address *addresses, size_t count,
			   const struct address *address)
{
	while (count--)
		if (address_equal(&addresses[count], address))
			return true;
	return false;
}

void aliases_set(struct node *node, const struct address *addresses,
		 size_t count)
{
	struct alias *alias;

	table_for_each(alias, &node->aliases) {
		struct neighbour_key key = link_key(&alias->node);
		struct neighbour *neighbour = table_find(&node->neighbours,
							 &key);

		if (addresses_have(addresses, count, &alias->address))
			continue;
		if (neighbour)
			neighbour_drop(node, neighbour);
		alias_remove(alias);
	}
	for (size_t i = 0; i < count; i++)
		if (!node_owns(node, &addresses[i]) &&
		    !alias_add(node, &addresses[i]))
			node_count(node, NODE_TABLE_FULL);
}

void aliases_init(struct node *node)
{
	table_init(&node->aliases, sizeof(struct address), sizeof(struct alias),
		   ALIAS_LIMIT);
}

void aliases_clear(struct node *node)
{
	struct alias *alias;

	table_for_each(alias, &node->aliases)
		alias_remove(alias);
	table_clear(&node->aliases);
}

void aliases_send(struct node *node, const struct neighbour *to,
		  const struct datagram *datagram)
{
	struct alias *alias;

	table_for_each(alias, &node->aliases)
		if (!to || address_equal(&to->address, &alias->address))
			alias_enqueue(alias, datagram, true);
}

/* Once the alias has a route, its packets count as waiting at the owner. */
bool aliases_no_route(struct node *node, const struct route_key *key)
{
	struct alias *alias = table_find(&node->aliases, &key->source);
	struct route_key any_source = { .destination = key->destination };

	if (!alias || table_find(&alias->routes, key) ||
	    table_find(&alias->routes, &any_source))
		return false;
	node_advance(&alias->node, node->now_ms);
	if (node_accept_no_route(&alias->node, key))
		node->setup.protocol->no_route(alias->node.state, key);
	alias_set_alarm(alias);
	return true;
}

static void alias_flow(struct alias *alias,
		       const struct neighbour_key *previous,
		       struct flow_report flow)
{
	node_advance(&alias->node, alias->owner->now_ms);
	if (node_accept_flow(&alias->node, previous, &flow))
		alias->node.setup.protocol->flow(alias->node.state, &flow);
	alias_set_alarm(alias);
}

/* Each end sees the TTL that it would if the link were real. */
bool aliases_flow(struct node *node, const struct flow_report *flow)
{
	struct alias *source = table_find(&node->aliases, &flow->key.source);
	struct alias *sink = table_find(&node->aliases, &flow->key.destination);
	struct flow_report relayed = *flow, sent = *flow;
	struct neighbour_key key = link_key(source ? &source->node : node);

	if (source) {
		sent.ttl += sent.ttl < UINT8_MAX;
		alias_flow(source, &(struct neighbour_key){ 0 }, sent);
		relayed.previous_hop = table_find(&node->neighbours, &key);
	} else if (sink) {
		relayed.ttl -= relayed.ttl > 1;
		alias_flow(sink, &key, relayed);
	} else {
		return false;
	}
	node->setup.protocol->flow(node->state, &relayed);
	return true;
}
