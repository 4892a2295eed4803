// SPDX-License-Identifier: GPL-2.0-only
/*
 * The HELLO is the only broadcast. It carries whatever is due: offers, wants
 * and link qualities. With nothing due, HELLOs come ever more rarely.
 */
#include "protocols/maras/protocol.h"

#define HELLO_SPACING_MS 5
/* News that nobody waits for gathers for this long. */
#define CALM_DELAY_MS 100
#define START_INTERVAL_MS 200
#define ROUND_SPACING_MS 50
#define REPEAT_PAUSE_MS 150
#define LINKS_INTERVAL_MS 8000
/* What falls due this soon goes along with a HELLO that is leaving anyway. */
#define EARLY_MS 30
/* A periodic HELLO offers this many destinations, in rotation. */
#define PERIODIC_OFFERS 32
#define BATCH_ROWS 64

struct batch {
	struct message_row rows[BATCH_ROWS];
	size_t count;
};

struct hello {
	struct batch offers;
	struct batch wants;
	bool is_periodic;
	bool is_urgent;
};

/*
 * On crowded air, collisions fail links, which makes news, which collides. So
 * HELLOs are rationed, and news that must wait shares a later one.
 */
static const struct ration {
	int64_t price_ms;
	int64_t burst;
} rations[] = {
	[false] = { 400, 3 },
	[true] = { 200, 8 },
};

static int64_t ration_due_ms(const struct maras *maras, bool is_urgent)
{
	const struct ration *ration = &rations[is_urgent];

	return maras->paid_ms[is_urgent] -
	       (ration->burst - 1) * ration->price_ms;
}

static int64_t hello_earliest_ms(const struct maras *maras, bool is_urgent)
{
	int64_t rationed_ms = ration_due_ms(maras, is_urgent);

	int64_t spaced_ms = maras->hello_sent_ms + HELLO_SPACING_MS;

	return rationed_ms > spaced_ms ? rationed_ms : spaced_ms;
}

/* A full one is free, or a mesh with many destinations would fall behind. */
static void hello_pay(struct maras *maras, const struct hello *hello)
{
	/* Urgent news also rides in a HELLO that the other ration let out. */
	bool is_urgent = hello->is_urgent &&
			 ration_due_ms(maras, true) <= maras_now_ms(maras);
	int64_t *paid_ms = &maras->paid_ms[is_urgent];

	if (hello->is_periodic || hello->offers.count == BATCH_ROWS)
		return;
	if (*paid_ms < maras_now_ms(maras))
		*paid_ms = maras_now_ms(maras);
	*paid_ms += rations[is_urgent].price_ms;
}

static void hello_send_by(struct maras *maras, int64_t due_ms)
{
	int64_t delay_ms = due_ms - maras_now_ms(maras);

	node_reduce_timer(maras->node, &maras->hello,
			  delay_ms > 0 ? delay_ms : 0);
}

static void hello_await(struct maras *maras, const struct notice *notice)
{
	int64_t earliest_ms = hello_earliest_ms(maras, notice->is_urgent);

	if (notice->due_ms)
		hello_send_by(maras, notice->due_ms > earliest_ms ?
					     notice->due_ms :
					     earliest_ms);
}

/* A notice that is due within @slack_ms of that time anyway is not moved. */
static void notice_set(struct maras *maras, struct notice *notice,
		       int64_t delay_ms, int64_t slack_ms)
{
	int64_t due_ms = maras_now_ms(maras) + delay_ms;

	notice->is_repeat = false;
	if (!notice->due_ms || notice->due_ms > due_ms + slack_ms)
		notice->due_ms = due_ms;
	hello_await(maras, notice);
}

void hello_notify(struct maras *maras, struct notice *notice)
{
	notice_set(maras, notice,
		   prng_below(node_prng(maras->node), CALM_DELAY_MS),
		   CALM_DELAY_MS);
}

void hello_urge(struct maras *maras, struct notice *notice)
{
	unsigned int jitter_ms = maras->settings->jitter_ms;

	notice->is_urgent = true;
	notice_set(maras, notice,
		   prng_below(node_prng(maras->node), jitter_ms + 1),
		   jitter_ms);
}

void hello_ask_round(struct maras *maras, uint32_t least)
{
	int64_t wait_ms = maras->origin.label.issued_ms + ROUND_SPACING_MS -
			  maras_now_ms(maras);

	if (!maras->round_is_asked)
		maras->asked_round = maras->origin.label.round;
	if (least && round_is_after(least, maras->asked_round))
		maras->asked_round = least;
	maras->round_is_asked = true;
	maras->origin_notice.is_urgent = true;
	notice_set(maras, &maras->origin_notice, wait_ms > 0 ? wait_ms : 0, 0);
}

/* Early by up to a quarter, as RFC 5148 advises. */
static int64_t hello_jittered(struct maras *maras, unsigned int pause_ms)
{
	return maras_now_ms(maras) + pause_ms -
	       prng_below(node_prng(maras->node), pause_ms / 4);
}

void hello_quicken(struct maras *maras)
{
	int64_t due_ms = hello_jittered(maras, maras->settings->hello_min_ms);

	if (maras->hello_interval_ms > maras->settings->hello_min_ms)
		maras->hello_interval_ms = maras->settings->hello_min_ms;
	if (due_ms < maras->periodic_ms)
		maras->periodic_ms = due_ms;
	hello_send_by(maras, maras->periodic_ms);
}

static void hello_slow_down(struct maras *maras)
{
	const struct maras_settings *settings = maras->settings;
	bool in_use = maras->destinations.count ||
		      origin_is_live(&maras->origin, maras_now_ms(maras));
	unsigned int most_ms = in_use ? settings->hello_active_ms :
					settings->hello_idle_ms;

	maras->hello_interval_ms += maras->hello_interval_ms / 2;
	if (maras->hello_interval_ms > most_ms)
		maras->hello_interval_ms = most_ms;
	maras->periodic_ms = hello_jittered(maras, maras->hello_interval_ms);
}

static bool notice_is_due(const struct maras *maras,
			  const struct notice *notice)
{
	return notice->due_ms &&
	       notice->due_ms <= maras_now_ms(maras) + EARLY_MS;
}

static void notice_sent(struct maras *maras, struct hello *hello,
			struct notice *notice)
{
	hello->is_urgent |= notice->is_urgent;
	notice->is_urgent = false;
	notice->due_ms = 0;
	notice->is_repeat = true;
	if (notice->sent < maras->settings->repeats)
		notice->due_ms = hello_jittered(
			maras, REPEAT_PAUSE_MS << notice->sent++);
}

/* Broadcasts have no acknowledgement, but an offer of the same round is one. */
static bool someone_lacks_round(const struct maras *maras,
				const struct gradient *gradient)
{
	const struct neighbour *neighbour;

	table_for_each(neighbour, node_neighbours(maras->node)) {
		const struct offer *offer = gradient_offer(gradient, neighbour);
		const struct link *link = link_of(neighbour);

		if (link->failed || maras_now_ms(maras) - link->hello_ms >
					    2 * (int64_t)link->interval_ms)
			continue;
		if (!offer ||
		    (round_is_after(gradient->own.round, offer->label.round) &&
		     offer->label.cost > gradient->own.cost))
			return true;
	}
	return false;
}

static void hello_add_origin(struct maras *maras, struct hello *hello)
{
	bool is_due = notice_is_due(maras, &maras->origin_notice);
	int64_t now_ms = maras_now_ms(maras);

	if (is_due && maras->round_is_asked) {
		origin_issue(&maras->origin, maras->asked_round, now_ms);
		maras->round_is_asked = false;
		maras->origin_notice.sent = 0;
	}
	if (is_due)
		notice_sent(maras, hello, &maras->origin_notice);
	if ((is_due || hello->is_periodic) &&
	    origin_is_live(&maras->origin, now_ms))
		hello->offers.rows[hello->offers.count++] =
			label_to_row(&maras->origin.label,
				     node_address(maras->node), now_ms);
}

static void hello_add_offer(struct maras *maras, struct hello *hello,
			    struct destination *destination, bool in_rotation)
{
	const struct gradient *gradient = &destination->gradient;
	struct notice *notice = &destination->notice;
	bool is_due = notice_is_due(maras, notice);

	if (hello->offers.count == BATCH_ROWS)
		return;
	if (is_due && notice->is_repeat &&
	    !someone_lacks_round(maras, gradient)) {
		notice->due_ms = 0;
		is_due = false;
	}
	if (is_due)
		notice_sent(maras, hello, notice);
	if (!(is_due || in_rotation) || !gradient->has_bound)
		return;
	destination->told = gradient->own;
	hello->offers.rows[hello->offers.count++] = label_to_row(
		&gradient->own, &destination->address, maras_now_ms(maras));
}

static void hello_add_want(struct maras *maras, struct hello *hello,
			   struct destination *destination)
{
	struct notice *notice = &destination->want.notice;

	if (!search_is_open(maras, destination))
		*notice = (struct notice){ 0 };
	if (!notice_is_due(maras, notice) ||
	    hello->wants.count == BATCH_ROWS / 2)
		return;
	notice_sent(maras, hello, notice);
	hello->wants.rows[hello->wants.count++] = search_to_row(maras,
								destination);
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
	maras->links_told_ms = maras_now_ms(maras);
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
		message_add(writer, GRADIENT_TLV_STARTED, NULL, 0);
}

static void hello_write(struct maras *maras, const struct hello *hello)
{
	int64_t now_ms = maras_now_ms(maras);
	struct message_writer writer;

	hello_begin(maras, &writer);
	if (hello->is_periodic &&
	    now_ms - maras->links_told_ms >= LINKS_INTERVAL_MS &&
	    !origin_has_just_started(&maras->origin, now_ms))
		hello_add_links(maras, &writer);
	if (hello->offers.count + hello->wants.count >
	    message_room(&writer, &ranked_label_layout) - 2) {
		node_send(maras->node, NULL, &writer);
		hello_begin(maras, &writer);
	}
	message_add_rows(&writer, &ranked_label_layout, hello->offers.rows,
			 hello->offers.count);
	message_add_rows(&writer, &want_layout, hello->wants.rows,
			 hello->wants.count);
	node_send(maras->node, NULL, &writer);
	maras->hello_sent_ms = now_ms;
	hello_pay(maras, hello);
}

static void hello_expire(struct timer *timer)
{
	struct maras *maras = container_of(timer, struct maras, hello);
	const struct table *table = &maras->destinations;
	struct destination *destination;
	struct hello hello;

	hello.offers.count = 0;
	hello.wants.count = 0;
	hello.is_urgent = false;
	hello.is_periodic = maras->periodic_ms <=
			    maras_now_ms(maras) + EARLY_MS;
	hello_add_origin(maras, &hello);
	for (size_t i = 0; i < table->count; i++) {
		destination =
			table->entries[(maras->rotation + i) % table->count];
		hello_add_offer(maras, &hello, destination,
				hello.is_periodic && i < PERIODIC_OFFERS);
		hello_add_want(maras, &hello, destination);
	}
	if (hello.is_periodic) {
		maras->rotation += PERIODIC_OFFERS;
		hello_slow_down(maras);
	}
	if (hello.is_periodic || hello.offers.count || hello.wants.count)
		hello_write(maras, &hello);

	hello_send_by(maras, maras->periodic_ms);
	hello_await(maras, &maras->origin_notice);
	table_for_each(destination, table) {
		hello_await(maras, &destination->notice);
		hello_await(maras, &destination->want.notice);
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
