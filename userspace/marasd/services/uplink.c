// SPDX-License-Identifier: GPL-2.0-only
/*
 * Offers this node's uplink, and chooses among those of others.
 *
 * Floods are too costly to show a gateway's death within seconds, and so are
 * probes from every node. The gateways probe each other instead, and the one
 * that misses another tells the mesh. Those probes also keep the gateways in
 * use as destinations, so that every node knows what its paths to them cost.
 */
#include "marasd/services/uplink.h"

#include <sys/param.h>

#define TLV_INTERVAL 130
#define TLV_SPEED 131
#define HOP_LIMIT 255

/* The only gateway announces rarely, since nodes have no choice to make. */
#define LONE_INTERVAL_MS 30000
#define INTERVAL_PER_GATEWAY_MS 500
#define MAX_INTERVAL_MS 60000
#define EXPIRY_INTERVALS 5
#define REPEATS 3
#define REPEAT_MS 300

/* Each gateway watches so many of those that follow it, in order of address. */
#define WATCHED 3
#define PROBE_MS 500
#define PROBES 3
/* Between probes of a gateway in use: while it seems alive, and while it seems dead. */
#define VERIFY_MS 5000
#define RETRY_MS 1000
#define ABANDON_MS 5000

#define MIN_SOURCE_BITS 16
/* A score goes with the square of the distance, so another gateway must be a fifth nearer. */
#define HYSTERESIS (0.8 * 0.8)
#define HOPS_GAIN 0.25

static const struct message_layout source_layout = { 1, { { 128, 1 } } };
static const struct message_layout report_layout = { 1, { { 129, 1 } } };

struct reading {
	struct uplinks *uplinks;
	struct uplink_offer offer;
};

const char *uplink_source_fault(const struct prefix *prefix)
{
	if (address_family(&prefix->address) != FAMILY_IPV6)
		return "is not IPv6";
	if (prefix->bits < MIN_SOURCE_BITS)
		return "is shorter than /16";
	return gateway_prefix_fault(prefix, NULL);
}

static bool offer_equal(const struct uplink_offer *a,
			const struct uplink_offer *b)
{
	return a->speed_kbps == b->speed_kbps &&
	       a->source_count == b->source_count &&
	       !memcmp(a->sources, b->sources,
		       a->source_count * sizeof(*a->sources));
}

static int64_t uplinks_now_ms(const struct uplinks *uplinks)
{
	return node_now_ms(uplinks->service.node);
}

static void uplinks_review_in(struct uplinks *uplinks, int64_t delay_ms)
{
	node_reduce_timer(uplinks->service.node, &uplinks->review, delay_ms);
}

static void uplinks_trigger(struct uplinks *uplinks)
{
	int64_t delay_ms = uplinks->announced_ms + REPEAT_MS -
			   uplinks_now_ms(uplinks);

	uplinks->repeats = REPEATS;
	node_reduce_timer(uplinks->service.node, &uplinks->announce,
			  MAX(delay_ms, 0));
}

static void uplinks_announce(struct timer *timer)
{
	struct uplinks *uplinks = container_of(timer, struct uplinks, announce);
	const struct uplink_offer *own = &uplinks->own;
	uint32_t interval_ms =
		MAX(UPLINK_INTERVAL_MS,
		    uplinks->table.count * INTERVAL_PER_GATEWAY_MS);
	struct message_row rows[MAX(UPLINK_MAX_SOURCES, WATCHED)];
	struct message_writer writer;
	struct uplink *uplink;
	size_t count;

	if (!uplinks->table.count)
		interval_ms = LONE_INTERVAL_MS;
	service_begin_flood(&uplinks->service, &writer, 0, HOP_LIMIT);
	message_add_number(&writer, TLV_INTERVAL, interval_ms);
	message_add_number(&writer, TLV_SPEED, own->speed_kbps);
	for (count = 0; count < own->source_count; count++)
		rows[count] =
			(struct message_row){ own->sources[count].address,
					      { own->sources[count].bits } };
	message_add_rows(&writer, &source_layout, rows, count);
	count = 0;
	table_for_each(uplink, &uplinks->table) {
		if (!uplink->reports || count == WATCHED)
			continue;
		uplink->reports--;
		rows[count++] = (struct message_row){ uplink->gateway, { 1 } };
	}
	message_add_rows(&writer, &report_layout, rows, count);
	service_flood(&uplinks->service, &writer);

	uplinks->announced_ms = uplinks_now_ms(uplinks);
	uplinks->repeats -= uplinks->repeats > 0;
	if (uplinks->repeats || own->speed_kbps)
		node_start_timer(uplinks->service.node, timer,
				 uplinks->repeats ? REPEAT_MS : interval_ms);
}

/* This node's own probes have failed, which only an echo can disprove. */
static bool uplink_is_mute(const struct uplink *uplink)
{
	return uplink->unanswered > PROBES;
}

static void uplink_probe(struct uplinks *uplinks, struct uplink *uplink)
{
	uplink->probed_ms = uplinks_now_ms(uplinks);
	uplink->unanswered += !uplink_is_mute(uplink);
	uplinks->ops->probe(uplinks, &uplink->gateway);
	uplinks_review_in(uplinks, PROBE_MS);
}

/* Returns whether the gateway is still to be watched. */
static bool uplink_watch(struct uplinks *uplinks, struct uplink *uplink,
			 bool is_watched)
{
	int64_t now_ms = uplinks_now_ms(uplinks);

	if (uplink_is_mute(uplink) || !(is_watched || uplink->unanswered))
		return false;
	if (now_ms < uplink->probed_ms + PROBE_MS) {
		uplinks_review_in(uplinks,
				  uplink->probed_ms + PROBE_MS - now_ms);
		return true;
	}
	uplink_probe(uplinks, uplink);
	if (!uplink_is_mute(uplink))
		return true;
	uplink->down_ms = uplink->down_ms ?: now_ms;
	if (is_watched) {
		uplink->reports = REPEATS;
		uplinks_trigger(uplinks);
	}
	return false;
}

static void uplinks_watch(struct uplinks *uplinks)
{
	const struct address *self = node_address(uplinks->service.node);
	struct uplink **all = (struct uplink **)uplinks->table.entries;
	size_t count = uplinks->table.count, first = 0;
	size_t left = uplinks->own.speed_kbps ? WATCHED : 0;

	while (first < count && address_compare(&all[first]->gateway, self) < 0)
		first++;
	for (size_t i = 0; i < count; i++)
		if (uplink_watch(uplinks, all[(first + i) % count], left) &&
		    left)
			left--;
}

static void uplink_take_cost(void *table, const struct route_view *route)
{
	struct uplink *uplink = table_find(table, &route->key.destination);

	if (uplink && route->next_hop_count && route->cost > 0)
		uplink->cost = route->cost;
}

/*
 * Less is better. The area that a gateway serves grows with the square of its
 * reach, so this gives each a share of the nodes that matches its speed.
 */
static double uplink_score(const struct uplink *uplink, bool has_costs)
{
	double distance = has_costs ? uplink->cost : uplink->hops;

	return distance * distance / uplink->offer.speed_kbps;
}

static struct address uplinks_choose(struct uplinks *uplinks)
{
	struct node *node = uplinks->service.node;
	struct address best = { 0 };
	struct uplink *uplink;
	bool has_costs = true;
	double least = 0;

	table_for_each(uplink, &uplinks->table)
		uplink->cost = 0;
	if (uplinks->table.count > 1 && !uplinks->own.speed_kbps)
		node->setup.protocol->visit_routes(
			node->state, uplink_take_cost, &uplinks->table);
	table_for_each(uplink, &uplinks->table)
		has_costs &= uplink->down_ms || uplink->cost > 0;
	table_for_each(uplink, &uplinks->table) {
		double score = uplink_score(uplink, has_costs);

		if (address_equal(&uplink->gateway, &uplinks->chosen))
			score *= HYSTERESIS;
		if (uplink->down_ms ||
		    (!address_is_any(&best) && score > least))
			continue;
		best = uplink->gateway;
		least = score;
	}
	return best;
}

/* Returns whether the time has come, and otherwise comes back then. */
static bool uplinks_await(struct uplinks *uplinks, int64_t due_ms)
{
	int64_t delay_ms = due_ms - uplinks_now_ms(uplinks);

	if (delay_ms > 0)
		uplinks_review_in(uplinks, delay_ms);
	return delay_ms <= 0;
}

static void uplinks_review(struct timer *timer)
{
	struct uplinks *uplinks = container_of(timer, struct uplinks, review);
	bool has_changed = false;
	struct address chosen;
	struct uplink *uplink;

	table_for_each(uplink, &uplinks->table) {
		if (!uplinks_await(uplinks,
				   uplink->heard_ms +
					   (int64_t)EXPIRY_INTERVALS *
						   uplink->interval_ms))
			continue;
		table_remove(&uplinks->table, uplink);
		has_changed = true;
	}
	uplinks_watch(uplinks);
	chosen = uplinks_choose(uplinks);
	has_changed |= !address_equal(&chosen, &uplinks->chosen);
	uplinks->chosen = chosen;
	/* If all seem dead, it is likelier that this node is cut off for a while. */
	table_for_each(uplink, &uplinks->table) {
		bool is_abandoned =
			uplink->down_ms &&
			(!address_is_any(&chosen) || uplinks->own.speed_kbps) &&
			uplinks_await(uplinks, uplink->down_ms + ABANDON_MS);

		has_changed |= is_abandoned != uplink->is_abandoned;
		uplink->is_abandoned = is_abandoned;
	}
	if (has_changed)
		uplinks->ops->changed(uplinks);
}

static void reading_add_source(void *context, const struct message_row *row)
{
	struct prefix prefix = { row->address, row->values[0] };
	struct reading *reading = context;
	struct node *node = reading->uplinks->service.node;
	struct uplink_offer *offer = &reading->offer;

	if (address_family(node_address(node)) != FAMILY_IPV6 ||
	    uplink_source_fault(&prefix))
		node_count(node, NODE_FOREIGN_ADDRESS);
	else if (offer->source_count == UPLINK_MAX_SOURCES)
		node_count(node, NODE_TABLE_FULL);
	else
		offer->sources[offer->source_count++] = prefix;
}

/* A report is believed at once, since a gateway that lives can deny it. */
static void reading_take_report(void *context, const struct message_row *row)
{
	struct uplinks *uplinks = ((struct reading *)context)->uplinks;
	struct uplink *uplink = table_find(&uplinks->table, &row->address);

	if (uplink && !uplink->down_ms)
		uplink->down_ms = uplinks_now_ms(uplinks);
	if (uplinks->own.speed_kbps &&
	    node_is_self(uplinks->service.node, &row->address))
		uplinks_trigger(uplinks);
}

static void uplink_hear(struct uplinks *uplinks, struct uplink *uplink,
			const struct uplink_offer *offer, double hops)
{
	/* A new gateway learns of the others at once. */
	if (!uplink->heard_ms && uplinks->own.speed_kbps)
		uplinks_trigger(uplinks);
	if (!offer_equal(&uplink->offer, offer))
		uplinks->ops->changed(uplinks);
	uplink->hops += (hops - uplink->hops) *
			(uplink->heard_ms ? HOPS_GAIN : 1);
	uplink->heard_ms = uplinks_now_ms(uplinks);
	uplink->offer = *offer;
	uplink->reports = 0;
	if (!uplink_is_mute(uplink))
		uplink->down_ms = 0;
	else if (uplink->heard_ms >= uplink->probed_ms + REPEAT_MS / 2)
		uplink_probe(uplinks, uplink);
}

static void uplinks_receive(struct service *service,
			    const struct neighbour_key *from,
			    const struct message *message)
{
	struct uplinks *uplinks = container_of(service, struct uplinks,
					       service);
	const struct address *gateway = &message->header.originator;
	struct reading reading = { .uplinks = uplinks };
	struct uplink *uplink;
	uint32_t interval_ms;

	if (message->header.kind ||
	    !node_is_mesh_address(service->node, gateway) ||
	    node_owns(service->node, gateway) ||
	    !message_number(message, TLV_INTERVAL, &interval_ms) ||
	    !message_number(message, TLV_SPEED, &reading.offer.speed_kbps))
		return;
	message_read_rows(message, &source_layout, reading_add_source,
			  &reading);
	message_read_rows(message, &report_layout, reading_take_report,
			  &reading);
	uplinks_review_in(uplinks, 0);
	if (!reading.offer.speed_kbps) {
		uplink = table_find(&uplinks->table, gateway);
		if (!uplink)
			return;
		table_remove(&uplinks->table, uplink);
		uplinks->ops->changed(uplinks);
		return;
	}
	uplink = table_add(&uplinks->table, gateway);
	if (!uplink) {
		node_count(service->node, NODE_TABLE_FULL);
		return;
	}
	uplink->interval_ms = MIN(MAX(interval_ms, UPLINK_INTERVAL_MS),
				  MAX_INTERVAL_MS);
	uplink_hear(uplinks, uplink, &reading.offer,
		    message->header.hop_count + 1);
}

/*
 * A firewall may stop the tunnel although the gateway's floods get through. Flows
 * are sampled, so those that this node relays may hide its own.
 */
static void uplinks_flow(struct service *service,
			 const struct flow_report *flow)
{
	struct uplinks *uplinks = container_of(service, struct uplinks,
					       service);
	struct uplink *uplink = table_find(&uplinks->table,
					   &flow->key.destination);
	int64_t now_ms = uplinks_now_ms(uplinks);
	uint32_t before;

	if (!uplink || !uplinks->is_in_use ||
	    now_ms < uplink->counted_ms + RETRY_MS ||
	    now_ms < uplink->probed_ms +
			     (uplink->down_ms ? RETRY_MS : VERIFY_MS))
		return;
	before = uplink->sent;
	uplink->sent = uplinks->ops->count_sent(uplinks);
	uplink->counted_ms = now_ms;
	if (uplink->sent != before)
		uplink_probe(uplinks, uplink);
}

void uplinks_echo(struct uplinks *uplinks, const struct address *gateway)
{
	struct uplink *uplink = table_find(&uplinks->table, gateway);

	if (!uplink)
		return;
	if (uplink->down_ms)
		uplinks_review_in(uplinks, 0);
	uplink->unanswered = 0;
	uplink->down_ms = 0;
	uplink->reports = 0;
}

static bool comes_before(const struct address *first, const struct address *a,
			 const struct address *b)
{
	bool a_wraps = address_compare(a, first) < 0;
	bool b_wraps = address_compare(b, first) < 0;

	return a_wraps == b_wraps ? address_compare(a, b) < 0 : b_wraps;
}

struct address uplinks_next(const struct uplinks *uplinks,
			    const struct address *first)
{
	const struct address *self = node_address(uplinks->service.node);
	const struct uplink *uplink;
	struct address next = { 0 };

	table_for_each(uplink, &uplinks->table)
		if (!uplink->is_abandoned &&
		    comes_before(first, self, &uplink->gateway) &&
		    (address_is_any(&next) ||
		     comes_before(first, &uplink->gateway, &next)))
			next = uplink->gateway;
	return next;
}

void uplinks_offer(struct uplinks *uplinks, const struct uplink_offer *offer)
{
	if (offer_equal(&uplinks->own, offer))
		return;
	uplinks->own = *offer;
	uplinks_trigger(uplinks);
	uplinks_review_in(uplinks, 0);
}

void uplinks_leave(struct uplinks *uplinks)
{
	if (!uplinks->own.speed_kbps && !uplinks->repeats)
		return;
	uplinks->own = (struct uplink_offer){ 0 };
	uplinks_announce(&uplinks->announce);
	service_flush(&uplinks->service);
}

static void uplinks_stop(struct service *service)
{
	table_clear(&container_of(service, struct uplinks, service)->table);
}

void uplinks_start(struct uplinks *uplinks, struct node *node,
		   const struct uplinks_ops *ops)
{
	*uplinks = (struct uplinks){
		.service = { .type = UPLINK_MESSAGE_TYPE,
			     .receive = uplinks_receive,
			     .flow = uplinks_flow,
			     .stop = uplinks_stop },
		.ops = ops,
		.review.expire = uplinks_review,
		.announce.expire = uplinks_announce,
	};
	table_init(&uplinks->table, sizeof(struct address),
		   sizeof(struct uplink), UPLINK_LIMIT);
	service_start(&uplinks->service, node);
}
