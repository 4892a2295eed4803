// SPDX-License-Identifier: GPL-2.0-only
/* Advertises this node's prefixes, and elects the gateway of each prefix. */
#include "marasd/services/gateway.h"

#include <sys/param.h>

#define TLV_INTERVAL 130
#define HOP_LIMIT 255

#define INTERVAL_MS 2000
#define STANDBY_INTERVAL_MS 6000
#define MAX_INTERVAL_MS 120000
/* Gateways that no other stands by for slow down, to 20 floods a second in the mesh. */
#define INTERVAL_PER_ADVERT_MS 50
/* Floods are not acknowledged, so a change is repeated. */
#define REPEATS 4
#define REPEAT_MS 500
#define MIN_GAP_MS 200

/* Lengths of silence, in the silent gateway's own intervals. */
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

static const struct message_layout advert_layout = {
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

static bool advert_is_own(const struct gateways *gateways,
			  const struct gateway_advert *advert)
{
	return address_equal(&advert->key.gateway,
			     node_address(gateways->service.node));
}

static int64_t advert_due_ms(const struct gateway_advert *advert,
			     double intervals)
{
	return advert->heard_ms + (int64_t)(intervals * advert->interval_ms);
}

static bool advert_is_silent(const struct gateways *gateways,
			     const struct gateway_advert *advert,
			     double intervals)
{
	return !advert_is_own(gateways, advert) &&
	       advert_due_ms(advert, intervals) <= gateways_now_ms(gateways);
}

bool gateway_advert_is_stale(const struct gateways *gateways,
			     const struct gateway_advert *advert)
{
	return advert_is_silent(gateways, advert, STALE);
}

/* Compares two serving gateways, using only what all nodes have been told. */
static bool advert_beats(const struct gateways *gateways,
			 const struct gateway_advert *advert,
			 const struct gateway_advert *rival)
{
	bool is_stale = gateway_advert_is_stale(gateways, advert);

	if (is_stale != gateway_advert_is_stale(gateways, rival))
		return !is_stale;
	if (advert->idle != rival->idle)
		return advert->idle < rival->idle;
	if (advert->tenure != rival->tenure)
		return advert->tenure > rival->tenure;
	return address_compare(&advert->key.gateway, &rival->key.gateway) < 0;
}

static void gateways_remove(struct gateways *gateways,
			    struct gateway_advert *advert)
{
	bool was_chosen = advert->is_chosen;

	gateways->own_count -= advert_is_own(gateways, advert);
	table_remove(&gateways->adverts, advert);
	if (was_chosen)
		gateways->changed(gateways);
}

static void gateways_announce_soon(struct gateways *gateways)
{
	int64_t delay_ms = gateways->announced_ms + MIN_GAP_MS -
			   gateways_now_ms(gateways);

	node_reduce_timer(gateways->service.node, &gateways->announce,
			  MAX(delay_ms, 0));
}

static void gateways_trigger(struct gateways *gateways)
{
	gateways->repeats = REPEATS;
	gateways_announce_soon(gateways);
}

/* @best is the best of the other gateways that serve the prefix, if any. */
static void own_advert_update_state(struct gateways *gateways,
				    struct gateway_advert *own,
				    const struct gateway_advert *best)
{
	enum advert_state state = ADVERT_STANDBY;

	if (!best || gateway_advert_is_stale(gateways, best) ||
	    (own->state == ADVERT_SERVING && advert_beats(gateways, own, best)))
		state = ADVERT_SERVING;
	else if (advert_is_silent(gateways, best, OVERDUE))
		state = ADVERT_ASKING;
	if (state == own->state)
		return;
	own->state = state;
	own->idle = NEVER_USED;
	own->tenure = 0;
	own->used_ms = 0;
	gateways_trigger(gateways);
}

/* Chooses among one prefix's adverts. A stale gateway is better than none. */
static void gateways_choose(struct gateways *gateways,
			    struct gateway_advert **adverts, size_t count)
{
	struct gateway_advert *own = NULL, *best = NULL;

	for (size_t i = 0; i < count; i++)
		if (advert_is_own(gateways, adverts[i]))
			own = adverts[i];
		else if (adverts[i]->state == ADVERT_SERVING &&
			 (!best || advert_beats(gateways, adverts[i], best)))
			best = adverts[i];
	if (own)
		own_advert_update_state(gateways, own, best);
	if (own && own->state == ADVERT_SERVING)
		best = own;
	for (size_t i = 0; i < count; i++) {
		if (adverts[i]->is_chosen == (adverts[i] == best))
			continue;
		adverts[i]->is_chosen = adverts[i] == best;
		gateways->changed(gateways);
	}
}

/* How many adverts from that place on are of one prefix. */
static size_t adverts_of_prefix(const struct table *table, size_t first)
{
	struct gateway_advert **adverts =
		(struct gateway_advert **)table->entries;
	size_t end = first + 1;

	while (end < table->count && prefix_equal(&adverts[first]->key.prefix,
						  &adverts[end]->key.prefix))
		end++;
	return end - first;
}

static void advert_await_silence(struct gateways *gateways,
				 const struct gateway_advert *advert)
{
	static const double steps[] = { OVERDUE, STALE, FORGOTTEN };
	int64_t now_ms = gateways_now_ms(gateways);

	for (size_t i = 0; i < sizeof(steps) / sizeof(*steps); i++)
		if (advert_due_ms(advert, steps[i]) > now_ms)
			node_reduce_timer(
				gateways->service.node, &gateways->review,
				advert_due_ms(advert, steps[i]) - now_ms);
}

static void gateways_review(struct timer *timer)
{
	struct gateways *gateways = container_of(timer, struct gateways,
						 review);
	struct table *table = &gateways->adverts;
	struct gateway_advert *advert;

	table_for_each(advert, table)
		if (advert_is_silent(gateways, advert, FORGOTTEN))
			gateways_remove(gateways, advert);
		else if (!advert_is_own(gateways, advert))
			advert_await_silence(gateways, advert);
	for (size_t i = 0, count; i < table->count; i += count) {
		count = adverts_of_prefix(table, i);
		gateways_choose(gateways,
				(struct gateway_advert **)table->entries + i,
				count);
	}
}

/* The interval is short while a standby gateway depends on it to detect our failure. */
static uint32_t gateways_interval_ms(const struct gateways *gateways)
{
	const struct table *table = &gateways->adverts;
	uint32_t min_ms = STANDBY_INTERVAL_MS;

	for (size_t i = 0, count; i < table->count; i += count) {
		count = adverts_of_prefix(table, i);
		for (size_t j = i; j < i + count; j++) {
			const struct gateway_advert *advert = table->entries[j];

			if (!advert->is_chosen ||
			    !advert_is_own(gateways, advert))
				continue;
			if (count > 1)
				return INTERVAL_MS;
			min_ms = INTERVAL_MS;
		}
	}
	return MAX(min_ms, table->count * INTERVAL_PER_ADVERT_MS);
}

static struct message_row own_advert_announce(struct gateway_advert *own,
					      int64_t now_ms)
{
	if (own->state == ADVERT_SERVING && own->tenure < UINT32_MAX)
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
	struct gateway_advert *advert;
	bool is_asking = false;
	size_t count = 0;

	gateways->announced_ms = gateways_now_ms(gateways);
	table_for_each(advert, &gateways->adverts) {
		if (!advert_is_own(gateways, advert))
			continue;
		rows[count++] = own_advert_announce(advert,
						    gateways->announced_ms);
		is_asking |= advert->state == ADVERT_ASKING;
	}
	service_begin_flood(&gateways->service, &writer, 0, HOP_LIMIT);
	message_add_number(&writer, TLV_INTERVAL, interval_ms);
	message_add_rows(&writer, &advert_layout, rows, count);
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
	else if (row->values[COLUMN_STATE] <= ADVERT_SERVING)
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

/* A rival that asks, or that serves too, has missed this node's announcement. */
static void gateways_answer(struct gateways *gateways,
			    const struct gateway_advert *rival)
{
	struct advert_key key = { rival->key.prefix,
				  *node_address(gateways->service.node) };
	const struct gateway_advert *own = table_find(&gateways->adverts, &key);

	if (own && own->state == ADVERT_SERVING &&
	    rival->state != ADVERT_STANDBY)
		gateways_announce_soon(gateways);
}

static void reading_take(const struct reading *reading,
			 const struct message_row *row)
{
	struct advert_key key = { row_prefix(row), reading->gateway };
	struct gateways *gateways = reading->gateways;
	struct gateway_advert *advert = table_find(&gateways->adverts, &key);

	if (!advert &&
	    gateways->adverts.count - gateways->own_count < GATEWAY_MAX_ADVERTS)
		advert = table_add(&gateways->adverts, &key);
	if (!advert) {
		node_count(gateways->service.node, NODE_TABLE_FULL);
		return;
	}
	advert->state = row->values[COLUMN_STATE];
	advert->idle = row->values[COLUMN_IDLE];
	advert->tenure = row->values[COLUMN_TENURE];
	advert->interval_ms = reading->interval_ms;
	advert->heard_ms = gateways_now_ms(gateways);
	gateways_answer(gateways, advert);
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
	struct gateway_advert *advert;

	if (message->header.kind ||
	    !node_is_mesh_address(service->node, &reading.gateway) ||
	    node_owns(service->node, &reading.gateway) ||
	    !message_number(message, TLV_INTERVAL, &reading.interval_ms))
		return;
	reading.interval_ms = MIN(MAX(reading.interval_ms, REPEAT_MS),
				  MAX_INTERVAL_MS);
	message_read_rows(message, &advert_layout, reading_add, &reading);
	table_for_each(advert, &gateways->adverts)
		if (address_equal(&advert->key.gateway, &reading.gateway) &&
		    !reading_has(&reading, &advert->key.prefix))
			gateways_remove(gateways, advert);
	for (size_t i = 0; i < reading.count; i++)
		reading_take(&reading, &reading.rows[i]);
	node_reduce_timer(service->node, &gateways->review, 0);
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
	struct gateway_advert *advert;

	if (!gateways->own_count || flow->previous_hop ||
	    node_is_mesh_address(service->node, &flow->key.source))
		return;
	table_for_each(advert, &gateways->adverts)
		if (advert_is_own(gateways, advert) &&
		    advert->tenure >= REPEATS &&
		    prefix_contains(&advert->key.prefix, &flow->key.source))
			advert->used_ms = gateways_now_ms(gateways);
}

static bool prefixes_have(const struct prefix *prefixes, size_t count,
			  const struct prefix *prefix)
{
	for (size_t i = 0; i < count; i++)
		if (prefix_equal(&prefixes[i], prefix))
			return true;
	return false;
}

void gateways_advertise(struct gateways *gateways,
			const struct prefix *prefixes, size_t count)
{
	struct node *node = gateways->service.node;
	struct gateway_advert *advert;
	bool has_changed = false;

	count = MIN(count, GATEWAY_MAX_PREFIXES);
	table_for_each(advert, &gateways->adverts) {
		if (!advert_is_own(gateways, advert) ||
		    prefixes_have(prefixes, count, &advert->key.prefix))
			continue;
		gateways_remove(gateways, advert);
		has_changed = true;
	}
	for (size_t i = 0; i < count; i++) {
		struct advert_key key = { prefixes[i], *node_address(node) };

		if (table_find(&gateways->adverts, &key))
			continue;
		advert = table_add(&gateways->adverts, &key);
		if (!advert)
			continue;
		advert->idle = NEVER_USED;
		gateways->own_count++;
		has_changed = true;
	}
	if (!has_changed)
		return;
	timer_stop(&gateways->review);
	gateways_review(&gateways->review);
	gateways_trigger(gateways);
}

const struct gateway_advert *gateways_elected(const struct gateways *gateways,
					      const struct prefix *prefix)
{
	const struct gateway_advert *advert;

	table_for_each(advert, &gateways->adverts)
		if (advert->is_chosen &&
		    prefix_equal(&advert->key.prefix, prefix))
			return advert;
	return NULL;
}

void gateways_leave(struct gateways *gateways)
{
	if (!gateways->own_count && !gateways->repeats)
		return;
	gateways_advertise(gateways, NULL, 0);
	gateways_announce(&gateways->announce);
	service_flush(&gateways->service);
}

static void gateways_stop(struct service *service)
{
	table_clear(&container_of(service, struct gateways, service)->adverts);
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
	table_init(&gateways->adverts, sizeof(struct advert_key),
		   sizeof(struct gateway_advert),
		   GATEWAY_MAX_ADVERTS + GATEWAY_MAX_PREFIXES);
	service_start(&gateways->service, node);
}
