// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/services/gateway.h"

#include <sys/param.h>

#include "marasd/core/node.h"

#define TLV_INTERVAL 130
#define HOP_LIMIT 255

#define INTERVAL_MS 2000
#define STANDBY_INTERVAL_MS 6000
#define MAX_INTERVAL_MS 120000
/* Gateways without a rival slow down, to 20 floods a second in all. */
#define INTERVAL_PER_OFFER_MS 50
/* Floods are not acknowledged, so news is repeated. */
#define REPEATS 4
#define REPEAT_MS 500
#define LEAST_GAP_MS 200

/* Of silence, in the silent gateway's intervals. */
#define OVERDUE 2.5
#define STALE 5
#define FORGOTTEN 15

#define BUSY_MS 10000
#define NEVER_USED UINT8_MAX

enum {
	COLUMN_LENGTH,
	COLUMN_STATE,
	COLUMN_IDLE,
	COLUMN_TENURE
};

static const struct message_layout offer_layout = {
	4, { { 128, 1 }, { 129, 1 }, { 130, 1 }, { 131, 4 } }
};

struct reading {
	struct gateways *gateways;
	struct address gateway;
	uint32_t interval_ms;
	size_t count;
	struct message_row rows[GATEWAY_MAX_PREFIXES];
};

const char *gateway_prefix_fault(const struct prefix *prefix,
				 const struct prefix *mesh)
{
	static const char *const reserved[] = {
		"0.0.0.0/8", "127.0.0.0/8", "169.254.0.0/16", "224.0.0.0/3",
		"::/16",     "fe80::/10",   "ff00::/8",
	};
	struct prefix other;

	if (prefix->bits > 8 * address_length(&prefix->address))
		return "is too long";
	other = prefix_network(prefix);
	if (!prefix_equal(prefix, &other))
		return "has bits set past its length";
	for (size_t i = 0; i < sizeof(reserved) / sizeof(*reserved); i++) {
		prefix_parse(&other, reserved[i]);
		if (prefix_covers(&other, prefix) ||
		    (prefix->bits && prefix_covers(prefix, &other)))
			return "has loopback, link-local, multicast or reserved addresses";
	}
	if (mesh && prefix_covers(mesh, prefix))
		return "is in the mesh";
	return NULL;
}

static int64_t gateways_now_ms(const struct gateways *gateways)
{
	return node_now_ms(gateways->service.node);
}

static bool offer_is_own(const struct gateways *gateways,
			 const struct gateway_offer *offer)
{
	return address_equal(&offer->key.gateway,
			     node_address(gateways->service.node));
}

static int64_t offer_due_ms(const struct gateway_offer *offer, double intervals)
{
	return offer->heard_ms + (int64_t)(intervals * offer->interval_ms);
}

static bool offer_is_silent(const struct gateways *gateways,
			    const struct gateway_offer *offer, double intervals)
{
	return !offer_is_own(gateways, offer) &&
	       offer_due_ms(offer, intervals) <= gateways_now_ms(gateways);
}

bool gateway_offer_is_stale(const struct gateways *gateways,
			    const struct gateway_offer *offer)
{
	return offer_is_silent(gateways, offer, STALE);
}

/* Among those that serve. It uses only what all nodes have been told. */
static bool offer_beats(const struct gateways *gateways,
			const struct gateway_offer *offer,
			const struct gateway_offer *rival)
{
	bool is_stale = gateway_offer_is_stale(gateways, offer);

	if (is_stale != gateway_offer_is_stale(gateways, rival))
		return !is_stale;
	if (offer->idle != rival->idle)
		return offer->idle < rival->idle;
	if (offer->tenure != rival->tenure)
		return offer->tenure > rival->tenure;
	return address_compare(&offer->key.gateway, &rival->key.gateway) < 0;
}

static void gateways_remove(struct gateways *gateways,
			    struct gateway_offer *offer)
{
	bool was_chosen = offer->is_chosen;

	gateways->own_count -= offer_is_own(gateways, offer);
	table_remove(&gateways->offers, offer);
	if (was_chosen)
		gateways->changed(gateways);
}

static void gateways_announce_soon(struct gateways *gateways)
{
	int64_t delay_ms = gateways->announced_ms + LEAST_GAP_MS -
			   gateways_now_ms(gateways);

	node_hasten_timer(gateways->service.node, &gateways->announce,
			  MAX(delay_ms, 0));
}

static void gateways_announce_news(struct gateways *gateways)
{
	gateways->repeats = REPEATS;
	gateways_announce_soon(gateways);
}

/* @best is the best of the other gateways that serve the prefix, if any. */
static void own_offer_settle(struct gateways *gateways,
			     struct gateway_offer *own,
			     const struct gateway_offer *best)
{
	enum offer_state state = OFFER_STANDBY;

	if (!best || gateway_offer_is_stale(gateways, best) ||
	    (own->state == OFFER_SERVING && offer_beats(gateways, own, best)))
		state = OFFER_SERVING;
	else if (offer_is_silent(gateways, best, OVERDUE))
		state = OFFER_ASKING;
	if (state == own->state)
		return;
	own->state = state;
	own->idle = NEVER_USED;
	own->tenure = 0;
	own->used_ms = 0;
	gateways_announce_news(gateways);
}

/* Of one prefix's offers. A stale gateway is better than none. */
static void gateways_choose(struct gateways *gateways,
			    struct gateway_offer **offers, size_t count)
{
	struct gateway_offer *own = NULL, *best = NULL;

	for (size_t i = 0; i < count; i++)
		if (offer_is_own(gateways, offers[i]))
			own = offers[i];
		else if (offers[i]->state == OFFER_SERVING &&
			 (!best || offer_beats(gateways, offers[i], best)))
			best = offers[i];
	if (own)
		own_offer_settle(gateways, own, best);
	if (own && own->state == OFFER_SERVING)
		best = own;
	for (size_t i = 0; i < count; i++) {
		if (offers[i]->is_chosen == (offers[i] == best))
			continue;
		offers[i]->is_chosen = offers[i] == best;
		gateways->changed(gateways);
	}
}

/* How many offers from that place on are of one prefix. */
static size_t offers_alike(const struct table *table, size_t first)
{
	struct gateway_offer **offers = (struct gateway_offer **)table->entries;
	size_t end = first + 1;

	while (end < table->count && prefix_equal(&offers[first]->key.prefix,
						  &offers[end]->key.prefix))
		end++;
	return end - first;
}

static void offer_await_silence(struct gateways *gateways,
				const struct gateway_offer *offer)
{
	static const double steps[] = { OVERDUE, STALE, FORGOTTEN };
	int64_t now_ms = gateways_now_ms(gateways);

	for (size_t i = 0; i < sizeof(steps) / sizeof(*steps); i++)
		if (offer_due_ms(offer, steps[i]) > now_ms)
			node_hasten_timer(
				gateways->service.node, &gateways->review,
				offer_due_ms(offer, steps[i]) - now_ms);
}

static void gateways_review(struct timer *timer)
{
	struct gateways *gateways = container_of(timer, struct gateways,
						 review);
	struct table *table = &gateways->offers;
	struct gateway_offer *offer;

	table_for_each(offer, table)
		if (offer_is_silent(gateways, offer, FORGOTTEN))
			gateways_remove(gateways, offer);
		else if (!offer_is_own(gateways, offer))
			offer_await_silence(gateways, offer);
	for (size_t i = 0, count; i < table->count; i += count) {
		count = offers_alike(table, i);
		gateways_choose(gateways,
				(struct gateway_offer **)table->entries + i,
				count);
	}
}

/* Quick while a rival depends on it to tell whether this node lives. */
static uint32_t gateways_interval_ms(const struct gateways *gateways)
{
	const struct table *table = &gateways->offers;
	uint32_t least_ms = STANDBY_INTERVAL_MS;

	for (size_t i = 0, count; i < table->count; i += count) {
		count = offers_alike(table, i);
		for (size_t j = i; j < i + count; j++) {
			const struct gateway_offer *offer = table->entries[j];

			if (!offer->is_chosen || !offer_is_own(gateways, offer))
				continue;
			if (count > 1)
				return INTERVAL_MS;
			least_ms = INTERVAL_MS;
		}
	}
	return MAX(least_ms, table->count * INTERVAL_PER_OFFER_MS);
}

static struct message_row own_offer_announce(struct gateway_offer *own,
					     int64_t now_ms)
{
	if (own->state == OFFER_SERVING && own->tenure < UINT32_MAX)
		own->tenure++;
	if (own->used_ms) {
		own->idle = 0;
		while (now_ms - own->used_ms > (int64_t)BUSY_MS << own->idle)
			own->idle++;
	}
	return (struct message_row){ own->key.prefix.address,
				     { [COLUMN_LENGTH] = own->key.prefix.bits,
				       [COLUMN_STATE] = own->state,
				       [COLUMN_IDLE] = own->idle,
				       [COLUMN_TENURE] = own->tenure } };
}

static void gateways_announce(struct timer *timer)
{
	struct gateways *gateways = container_of(timer, struct gateways,
						 announce);
	struct message_row rows[GATEWAY_MAX_PREFIXES];
	uint32_t interval_ms = gateways_interval_ms(gateways);
	struct message_writer writer;
	struct gateway_offer *offer;
	bool is_asking = false;
	size_t count = 0;

	gateways->announced_ms = gateways_now_ms(gateways);
	table_for_each(offer, &gateways->offers) {
		if (!offer_is_own(gateways, offer))
			continue;
		rows[count++] = own_offer_announce(offer,
						   gateways->announced_ms);
		is_asking |= offer->state == OFFER_ASKING;
	}
	service_begin_flood(&gateways->service, &writer, 0, HOP_LIMIT);
	message_add_number(&writer, TLV_INTERVAL, interval_ms);
	message_add_rows(&writer, &offer_layout, rows, count);
	service_flood(&gateways->service, &writer);

	gateways->repeats -= gateways->repeats > 0;
	if (gateways->repeats || is_asking)
		node_start_timer(gateways->service.node, timer, REPEAT_MS);
	else if (count)
		node_start_timer(gateways->service.node, timer, interval_ms);
}

static struct prefix row_prefix(const struct message_row *row)
{
	return (struct prefix){ row->address, row->values[COLUMN_LENGTH] };
}

static void reading_add(void *context, const struct message_row *row)
{
	struct reading *reading = context;
	struct node *node = reading->gateways->service.node;
	struct prefix prefix = row_prefix(row);

	if (address_family(&row->address) !=
		    address_family(node_address(node)) ||
	    gateway_prefix_fault(&prefix, &node->setup.prefix))
		node_count(node, NODE_FOREIGN_ADDRESS);
	else if (reading->count == GATEWAY_MAX_PREFIXES)
		node_count(node, NODE_TABLE_FULL);
	else if (row->values[COLUMN_STATE] <= OFFER_SERVING)
		reading->rows[reading->count++] = *row;
}

static bool reading_has(const struct reading *reading,
			const struct prefix *prefix)
{
	for (size_t i = 0; i < reading->count; i++) {
		struct prefix listed = row_prefix(&reading->rows[i]);

		if (prefix_equal(&listed, prefix))
			return true;
	}
	return false;
}

/* A rival that asks, or that serves too, has missed this node's word. */
static void gateways_answer(struct gateways *gateways,
			    const struct gateway_offer *rival)
{
	struct offer_key key = { rival->key.prefix,
				 *node_address(gateways->service.node) };
	const struct gateway_offer *own = table_find(&gateways->offers, &key);

	if (own && own->state == OFFER_SERVING && rival->state != OFFER_STANDBY)
		gateways_announce_soon(gateways);
}

static void reading_take(const struct reading *reading,
			 const struct message_row *row)
{
	struct offer_key key = { row_prefix(row), reading->gateway };
	struct gateways *gateways = reading->gateways;
	struct gateway_offer *offer = table_find(&gateways->offers, &key);

	if (!offer &&
	    gateways->offers.count - gateways->own_count < GATEWAY_MAX_OFFERS)
		offer = table_add(&gateways->offers, &key);
	if (!offer) {
		node_count(gateways->service.node, NODE_TABLE_FULL);
		return;
	}
	offer->state = row->values[COLUMN_STATE];
	offer->idle = row->values[COLUMN_IDLE];
	offer->tenure = row->values[COLUMN_TENURE];
	offer->interval_ms = reading->interval_ms;
	offer->heard_ms = gateways_now_ms(gateways);
	gateways_answer(gateways, offer);
}

/* An announcement replaces all that its gateway has said before. */
static void gateways_receive(struct service *service,
			     const struct neighbour_key *from,
			     const struct message *message)
{
	struct gateways *gateways = container_of(service, struct gateways,
						 service);
	struct reading reading = { .gateways = gateways,
				   .gateway = message->header.originator };
	struct gateway_offer *offer;

	if (message->header.kind ||
	    !node_is_mesh_address(service->node, &reading.gateway) ||
	    node_owns(service->node, &reading.gateway) ||
	    !message_number(message, TLV_INTERVAL, &reading.interval_ms))
		return;
	reading.interval_ms = MIN(MAX(reading.interval_ms, REPEAT_MS),
				  MAX_INTERVAL_MS);
	message_read_rows(message, &offer_layout, reading_add, &reading);
	table_for_each(offer, &gateways->offers)
		if (address_equal(&offer->key.gateway, &reading.gateway) &&
		    !reading_has(&reading, &offer->key.prefix))
			gateways_remove(gateways, offer);
	for (size_t i = 0; i < reading.count; i++)
		reading_take(&reading, &reading.rows[i]);
	node_hasten_timer(service->node, &gateways->review, 0);
}

/*
 * What comes in from a prefix shows that connections depend on its gateway.
 * A newcomer's first packets do not count: it may yet hear of an older one.
 */
static void gateways_flow(struct service *service,
			  const struct flow_report *flow)
{
	struct gateways *gateways = container_of(service, struct gateways,
						 service);
	struct gateway_offer *offer;

	if (!gateways->own_count || flow->previous_hop ||
	    node_is_mesh_address(service->node, &flow->key.source))
		return;
	table_for_each(offer, &gateways->offers)
		if (offer_is_own(gateways, offer) && offer->tenure >= REPEATS &&
		    prefix_contains(&offer->key.prefix, &flow->key.source))
			offer->used_ms = gateways_now_ms(gateways);
}

static bool prefixes_have(const struct prefix *prefixes, size_t count,
			  const struct prefix *prefix)
{
	for (size_t i = 0; i < count; i++)
		if (prefix_equal(&prefixes[i], prefix))
			return true;
	return false;
}

void gateways_offer(struct gateways *gateways, const struct prefix *prefixes,
		    size_t count)
{
	struct node *node = gateways->service.node;
	struct gateway_offer *offer;
	bool is_news = false;

	count = MIN(count, GATEWAY_MAX_PREFIXES);
	table_for_each(offer, &gateways->offers) {
		if (!offer_is_own(gateways, offer) ||
		    prefixes_have(prefixes, count, &offer->key.prefix))
			continue;
		gateways_remove(gateways, offer);
		is_news = true;
	}
	for (size_t i = 0; i < count; i++) {
		struct offer_key key = { prefixes[i], *node_address(node) };

		if (table_find(&gateways->offers, &key))
			continue;
		offer = table_add(&gateways->offers, &key);
		if (!offer)
			continue;
		offer->idle = NEVER_USED;
		gateways->own_count++;
		is_news = true;
	}
	if (!is_news)
		return;
	timer_stop(&gateways->review);
	gateways_review(&gateways->review);
	gateways_announce_news(gateways);
}

void gateways_leave(struct gateways *gateways)
{
	if (!gateways->own_count && !gateways->repeats)
		return;
	gateways_offer(gateways, NULL, 0);
	gateways_announce(&gateways->announce);
	service_flush(&gateways->service);
}

static void gateways_stop(struct service *service)
{
	table_clear(&container_of(service, struct gateways, service)->offers);
}

void gateways_start(struct gateways *gateways, struct node *node,
		    void (*changed)(struct gateways *gateways))
{
	*gateways = (struct gateways){
		.service = { .type = GATEWAY_MESSAGE_TYPE,
			     .receive = gateways_receive,
			     .flow = gateways_flow,
			     .stop = gateways_stop },
		.changed = changed,
		.review.expire = gateways_review,
		.announce.expire = gateways_announce,
	};
	table_init(&gateways->offers, sizeof(struct offer_key),
		   sizeof(struct gateway_offer),
		   GATEWAY_MAX_OFFERS + GATEWAY_MAX_PREFIXES);
	service_start(&gateways->service, node);
}
