// SPDX-License-Identifier: GPL-2.0-only
/*
 * HELLOs, which are the only broadcasts. One carries whatever is due: route
 * updates, route requests and link qualities. While nothing changes, the
 * interval between them grows.
 */
#include "protocols/maras/protocol.h"

#define HELLO_SPACING_MS 5
/* Updates that no packet waits for are gathered for this long. */
#define TRIGGER_DELAY_MS 100
#define START_INTERVAL_MS 200
#define SEQNO_SPACING_MS 50
#define REPEAT_PAUSE_MS 150
#define LINKS_INTERVAL_MS 8000
/* What falls due this soon goes along with a HELLO that is leaving anyway. */
#define EARLY_MS 30
/* A periodic HELLO advertises this many destinations, in rotation. */
#define PERIODIC_UPDATES 32
#define BATCH_ROWS 64

struct batch {
	struct message_row rows[BATCH_ROWS];
	size_t count;
};

struct hello {
	struct batch updates;
	struct batch requests;
	bool is_periodic;
	bool is_urgent;
};

/*
 * On a congested channel collisions fail links, and the updates that this triggers
 * collide in turn. So HELLOs are rate-limited, and an update that must wait shares
 * a later one. The index says whether the HELLO is urgent.
 */
static const struct rate_limit {
	int64_t interval_ms;
	int64_t burst;
} rate_limits[] = {
	[false] = { 400, 3 },
	[true] = { 200, 8 },
};

static int64_t rate_limit_due_ms(const struct maras *maras, bool is_urgent)
{
	const struct rate_limit *rate_limit = &rate_limits[is_urgent];

	return maras->refilled_ms[is_urgent] -
	       (rate_limit->burst - 1) * rate_limit->interval_ms;
}

static int64_t hello_earliest_ms(const struct maras *maras, bool is_urgent)
{
	int64_t allowed_ms = rate_limit_due_ms(maras, is_urgent);
	int64_t spaced_ms = maras->hello_sent_ms + HELLO_SPACING_MS;

	return allowed_ms > spaced_ms ? allowed_ms : spaced_ms;
}

/* A full HELLO is not charged, or a mesh with many destinations would fall behind. */
static void rate_limit_charge(struct maras *maras, const struct hello *hello)
{
	/* An urgent update may ride in a HELLO that the other bucket let out. */
	bool is_urgent = hello->is_urgent &&
			 rate_limit_due_ms(maras, true) <= maras_now_ms(maras);
	int64_t *refilled_ms = &maras->refilled_ms[is_urgent];

	if (hello->is_periodic || hello->updates.count == BATCH_ROWS)
		return;
	if (*refilled_ms < maras_now_ms(maras))
		*refilled_ms = maras_now_ms(maras);
	*refilled_ms += rate_limits[is_urgent].interval_ms;
}

static void hello_send_by(struct maras *maras, int64_t due_ms)
{
	int64_t delay_ms = due_ms - maras_now_ms(maras);

	node_reduce_timer(maras->node, &maras->hello,
			  delay_ms > 0 ? delay_ms : 0);
}

static void hello_schedule(struct maras *maras, const struct trigger *trigger)
{
	int64_t earliest_ms = hello_earliest_ms(maras, trigger->is_urgent);

	if (trigger->due_ms)
		hello_send_by(maras, trigger->due_ms > earliest_ms ?
					     trigger->due_ms :
					     earliest_ms);
}

/* A trigger that is due within @slack_ms of that time anyway is not moved. */
static void trigger_set(struct maras *maras, struct trigger *trigger,
			int64_t delay_ms, int64_t slack_ms)
{
	int64_t due_ms = maras_now_ms(maras) + delay_ms;

	trigger->is_repeat = false;
	if (!trigger->due_ms || trigger->due_ms > due_ms + slack_ms)
		trigger->due_ms = due_ms;
	hello_schedule(maras, trigger);
}

void hello_trigger(struct maras *maras, struct trigger *trigger)
{
	trigger_set(maras, trigger,
		    prng_below(node_prng(maras->node), TRIGGER_DELAY_MS),
		    TRIGGER_DELAY_MS);
}

void hello_trigger_urgent(struct maras *maras, struct trigger *trigger)
{
	unsigned int jitter_ms = maras->settings->jitter_ms;

	trigger->is_urgent = true;
	trigger_set(maras, trigger,
		    prng_below(node_prng(maras->node), jitter_ms + 1),
		    jitter_ms);
}

void hello_request_seqno(struct maras *maras, uint32_t min_seqno)
{
	int64_t wait_ms = maras->origin.distance.issued_ms + SEQNO_SPACING_MS -
			  maras_now_ms(maras);

	if (!maras->seqno_is_requested)
		maras->requested_seqno = maras->origin.distance.seqno;
	if (min_seqno && seqno_is_after(min_seqno, maras->requested_seqno))
		maras->requested_seqno = min_seqno;
	maras->seqno_is_requested = true;
	maras->origin_trigger.is_urgent = true;
	trigger_set(maras, &maras->origin_trigger, wait_ms > 0 ? wait_ms : 0,
		    0);
}

/* Early by up to a quarter, as RFC 5148 advises. */
static int64_t hello_jittered(struct maras *maras, unsigned int pause_ms)
{
	return maras_now_ms(maras) + pause_ms -
	       prng_below(node_prng(maras->node), pause_ms / 4);
}

void hello_reset_interval(struct maras *maras)
{
	int64_t due_ms = hello_jittered(maras, maras->settings->hello_min_ms);

	if (maras->hello_interval_ms > maras->settings->hello_min_ms)
		maras->hello_interval_ms = maras->settings->hello_min_ms;
	if (due_ms < maras->periodic_ms)
		maras->periodic_ms = due_ms;
	hello_send_by(maras, maras->periodic_ms);
}

static void hello_back_off(struct maras *maras)
{
	const struct maras_settings *settings = maras->settings;
	bool in_use = maras->destinations.count ||
		      origin_is_live(&maras->origin, maras_now_ms(maras));
	unsigned int max_ms = in_use ? settings->hello_active_ms :
				       settings->hello_idle_ms;

	maras->hello_interval_ms += maras->hello_interval_ms / 2;
	if (maras->hello_interval_ms > max_ms)
		maras->hello_interval_ms = max_ms;
	maras->periodic_ms = hello_jittered(maras, maras->hello_interval_ms);
}

static bool trigger_is_due(const struct maras *maras,
			   const struct trigger *trigger)
{
	return trigger->due_ms &&
	       trigger->due_ms <= maras_now_ms(maras) + EARLY_MS;
}

static void trigger_sent(struct maras *maras, struct hello *hello,
			 struct trigger *trigger)
{
	hello->is_urgent |= trigger->is_urgent;
	trigger->is_urgent = false;
	trigger->due_ms = 0;
	trigger->is_repeat = true;
	if (trigger->sent < maras->settings->repeats)
		trigger->due_ms = hello_jittered(
			maras, REPEAT_PAUSE_MS << trigger->sent++);
}

/* Broadcasts have no acknowledgement, but an update with the same seqno is one. */
static bool neighbour_lacks_seqno(const struct maras *maras,
				  const struct dv_table *dv)
{
	const struct neighbour *neighbour;

	table_for_each(neighbour, node_neighbours(maras->node)) {
		const struct route_update *update = dv_find(dv, neighbour);
		const struct link *link = link_of(neighbour);

		if (link->failed || maras_now_ms(maras) - link->hello_ms >
					    2 * (int64_t)link->interval_ms)
			continue;
		if (!update ||
		    (seqno_is_after(dv->own.seqno, update->distance.seqno) &&
		     update->distance.cost > dv->own.cost))
			return true;
	}
	return false;
}

static void hello_add_origin(struct maras *maras, struct hello *hello)
{
	bool is_due = trigger_is_due(maras, &maras->origin_trigger);
	int64_t now_ms = maras_now_ms(maras);

	if (is_due && maras->seqno_is_requested) {
		origin_issue(&maras->origin, maras->requested_seqno, now_ms);
		maras->seqno_is_requested = false;
		maras->origin_trigger.sent = 0;
	}
	if (is_due)
		trigger_sent(maras, hello, &maras->origin_trigger);
	if ((is_due || hello->is_periodic) &&
	    origin_is_live(&maras->origin, now_ms))
		hello->updates.rows[hello->updates.count++] =
			distance_to_row(&maras->origin.distance,
					node_address(maras->node), now_ms);
}

static void hello_add_update(struct maras *maras, struct hello *hello,
			     struct destination *destination, bool in_rotation)
{
	const struct dv_table *dv = &destination->dv;
	struct trigger *trigger = &destination->trigger;
	bool is_due = trigger_is_due(maras, trigger);

	if (hello->updates.count == BATCH_ROWS)
		return;
	if (is_due && trigger->is_repeat && !neighbour_lacks_seqno(maras, dv)) {
		trigger->due_ms = 0;
		is_due = false;
	}
	if (is_due)
		trigger_sent(maras, hello, trigger);
	if (!(is_due || in_rotation) || !dv->has_feasibility_distance)
		return;
	destination->advertised = dv->own;
	hello->updates.rows[hello->updates.count++] = distance_to_row(
		&dv->own, &destination->address, maras_now_ms(maras));
}

static void hello_add_request(struct maras *maras, struct hello *hello,
			      struct destination *destination)
{
	struct trigger *trigger = &destination->request.trigger;

	if (!route_request_is_pending(maras, destination))
		*trigger = (struct trigger){ 0 };
	if (!trigger_is_due(maras, trigger) ||
	    hello->requests.count == BATCH_ROWS / 2)
		return;
	trigger_sent(maras, hello, trigger);
	hello->requests.rows[hello->requests.count++] =
		route_request_to_row(maras, destination);
}

static void hello_add_links(struct maras *maras, struct message_writer *writer)
{
	const struct table *neighbours = node_neighbours(maras->node);
	struct message_row rows[MESSAGE_MAX_ROWS];
	size_t room, count;

	/* Less one row, for the TLV that says the list is whole. */
	room = message_room(writer, &link_layout) - 1;
	if (neighbours->count <= room)
		message_add(writer, MARAS_TLV_ALL_LINKS, NULL, 0);
	for (count = 0; count < neighbours->count && count < room; count++)
		rows[count] = link_to_row(maras, neighbours->entries[count]);
	message_add_rows(writer, &link_layout, rows, count);
	maras->links_sent_ms = maras_now_ms(maras);
}

static void hello_begin(struct maras *maras, struct message_writer *writer)
{
	struct message_header header = { .kind = MARAS_HELLO,
					 .has_sequence = true,
					 .sequence = ++maras->hello_sequence };

	message_begin(writer, MARAS_MESSAGE_TYPE,
		      address_length(node_address(maras->node)), &header);
	message_add_number(writer, MARAS_TLV_INTERVAL,
			   maras->hello_interval_ms);
	if (origin_has_just_started(&maras->origin, maras_now_ms(maras)))
		message_add(writer, DV_TLV_STARTED, NULL, 0);
}

static void hello_write(struct maras *maras, const struct hello *hello)
{
	int64_t now_ms = maras_now_ms(maras);
	struct message_writer writer;

	hello_begin(maras, &writer);
	if (hello->is_periodic &&
	    now_ms - maras->links_sent_ms >= LINKS_INTERVAL_MS &&
	    !origin_has_just_started(&maras->origin, now_ms))
		hello_add_links(maras, &writer);
	if (hello->updates.count + hello->requests.count >
	    message_room(&writer, &update_min_cost_layout) - 2) {
		node_send(maras->node, NULL, &writer);
		hello_begin(maras, &writer);
	}
	message_add_rows(&writer, &update_min_cost_layout, hello->updates.rows,
			 hello->updates.count);
	message_add_rows(&writer, &route_request_layout, hello->requests.rows,
			 hello->requests.count);
	node_send(maras->node, NULL, &writer);
	maras->hello_sent_ms = now_ms;
	rate_limit_charge(maras, hello);
}

static void hello_expire(struct timer *timer)
{
	struct maras *maras = container_of(timer, struct maras, hello);
	const struct table *table = &maras->destinations;
	struct destination *destination;
	struct hello hello;

	hello.updates.count = 0;
	hello.requests.count = 0;
	hello.is_urgent = false;
	hello.is_periodic = maras->periodic_ms <=
			    maras_now_ms(maras) + EARLY_MS;
	hello_add_origin(maras, &hello);
	for (size_t i = 0; i < table->count; i++) {
		destination =
			table->entries[(maras->rotation + i) % table->count];
		hello_add_update(maras, &hello, destination,
				 hello.is_periodic && i < PERIODIC_UPDATES);
		hello_add_request(maras, &hello, destination);
	}
	if (hello.is_periodic) {
		maras->rotation += PERIODIC_UPDATES;
		hello_back_off(maras);
	}
	if (hello.is_periodic || hello.updates.count || hello.requests.count)
		hello_write(maras, &hello);

	hello_send_by(maras, maras->periodic_ms);
	hello_schedule(maras, &maras->origin_trigger);
	table_for_each(destination, table) {
		hello_schedule(maras, &destination->trigger);
		hello_schedule(maras, &destination->request.trigger);
	}
}

void hello_start(struct maras *maras)
{
	maras->hello.expire = hello_expire;
	maras->hello_interval_ms = START_INTERVAL_MS;
	maras->periodic_ms = maras_now_ms(maras) +
			     prng_below(node_prng(maras->node),
					START_INTERVAL_MS);
	hello_send_by(maras, maras->periodic_ms);
}
