// SPDX-License-Identifier: GPL-2.0-only
/*
 * A node that has packets and no way on wants a later round. The want spreads
 * in HELLOs until it meets a node that has such a round, or the destination,
 * which issues one; the answer is an ordinary offer. Finding a route and
 * repairing one are the same thing, and any relay may do it.
 */
#include "protocols/maras/protocol.h"

#define WANT_LIFETIME_MS 1000
#define WANT_LIFETIME_MAX_MS 10000
#define WANT_HOP_LIMIT 255
/* A want that lasts this much longer than the one in hand is a new one. */
#define WANT_NOVELTY_MS 300
#define SEARCH_PAUSE_MS 500
/* For a node of which nothing is known, once the first packets have bounced. */
#define SEARCH_SLOW_PAUSE_MS 2500
#define SEARCHES_PER_S 200

enum {
	COLUMN_ROUND,
	COLUMN_LIFETIME,
	COLUMN_HOP_LIMIT
};

const struct message_layout want_layout = {
	3,
	{ [COLUMN_ROUND] = { 132, 4 },
	  [COLUMN_LIFETIME] = { 133, 2 },
	  [COLUMN_HOP_LIMIT] = { 134, 1 } },
};

static bool want_is_harder(uint32_t round, uint32_t than)
{
	return round && (!than || round_is_after(round, than));
}

static bool label_meets(const struct label *label, uint32_t round)
{
	return label->cost < COST_INFINITE &&
	       (!round || !round_is_after(round, label->round));
}

bool search_is_open(const struct maras *maras,
		    const struct destination *destination)
{
	return destination->want.until_ms > maras_now_ms(maras);
}

struct message_row search_to_row(const struct maras *maras,
				 const struct destination *destination)
{
	struct message_row row = { .address = destination->address };

	row.values[COLUMN_ROUND] = destination->want.round;
	row.values[COLUMN_LIFETIME] = destination->want.until_ms -
				      maras_now_ms(maras);
	row.values[COLUMN_HOP_LIMIT] = destination->want.hop_limit;
	return row;
}

static uint32_t search_round_needed(const struct maras *maras,
				    const struct destination *destination)
{
	uint32_t round;

	if (!gradient_round_needed(&destination->gradient, &maras->origin,
				   &round))
		return 0;
	return round ? round : 1;
}

static void search_spread(struct maras *maras, struct destination *destination,
			  uint32_t round)
{
	struct want *want = &destination->want;

	if (want_is_harder(round, want->round))
		want->round = round;
	if (want->round)
		gradient_raise_floor(&destination->gradient, want->round);
	want->notice.sent = 0;
	if (want->hop_limit)
		hello_urge(maras, &want->notice);
}

void search_begin(struct maras *maras, struct destination *destination)
{
	int64_t now_ms = maras_now_ms(maras), pause_ms = SEARCH_PAUSE_MS,
		left_ms;
	struct want *want = &destination->want;

	if (!maras->settings->local_repair && !destination->is_source)
		return;
	if (!destination->gradient.has_bound &&
	    now_ms - destination->stranded_ms > maras->settings->hold_ms)
		pause_ms = SEARCH_SLOW_PAUSE_MS;
	/* A want that was met has no time left, and holds back no other. */
	left_ms = want->until_ms - WANT_LIFETIME_MS + pause_ms - now_ms;
	if (want->until_ms && left_ms > 0) {
		destinations_review_within(maras, left_ms);
		return;
	}
	if (!token_bucket_take(&maras->searches, maras->node, SEARCHES_PER_S))
		return;
	if (!search_is_open(maras, destination))
		want->round = 0;
	want->until_ms = now_ms + WANT_LIFETIME_MS;
	want->hop_limit = WANT_HOP_LIMIT;
	destination->asked_ms = now_ms;
	node_count(maras->node, NODE_ROUTE_DISCOVERIES);
	search_spread(maras, destination,
		      search_round_needed(maras, destination));
	destinations_review_within(maras, pause_ms);
}

void search_review(struct maras *maras, struct destination *destination)
{
	const struct label *own = &destination->gradient.own;
	uint32_t needed = search_round_needed(maras, destination);
	struct want *want = &destination->want;

	if (!search_is_open(maras, destination))
		return;
	if (label_meets(own, want->round))
		*want = (struct want){ 0 };
	/* An answer that this node could not use would stop here. */
	else if (own->cost == COST_INFINITE &&
		 want_is_harder(needed, want->round))
		search_spread(maras, destination, needed);
}

/* Over a weak link, only a unicast's retries will get the offer across. */
static void search_answer(struct maras *maras, struct neighbour *to,
			  const struct address *destination,
			  const struct label *label, struct notice *notice)
{
	struct message_row row = label_to_row(label, destination,
					      maras_now_ms(maras));
	struct message_writer writer;

	hello_urge(maras, notice);
	if (!link_is_weak(maras, to) ||
	    !token_bucket_take(&maras->unicasts, maras->node, UNICASTS_PER_S))
		return;
	message_begin(&writer, MARAS_MESSAGE_TYPE, address_length(destination),
		      &(struct message_header){ .kind = MARAS_ANSWER });
	message_add_rows(&writer, &ranked_label_layout, &row, 1);
	node_send(maras->node, to, &writer);
}

static void search_answer_as_origin(struct maras *maras, struct neighbour *to,
				    uint32_t round)
{
	const struct origin *origin = &maras->origin;

	if (origin_is_due(origin, maras_now_ms(maras)) ||
	    !label_meets(&origin->label, round))
		hello_ask_round(maras, round);
	else
		search_answer(maras, to, node_address(maras->node),
			      &origin->label, &maras->origin_notice);
}

void search_hear(struct maras *maras, struct neighbour *from,
		 const struct message_row *row)
{
	int64_t until_ms = maras_now_ms(maras) + row->values[COLUMN_LIFETIME];
	uint32_t round = row->values[COLUMN_ROUND];
	struct destination *destination;
	struct want *want;

	if (node_is_self(maras->node, &row->address)) {
		search_answer_as_origin(maras, from, round);
		return;
	}
	if (!row->values[COLUMN_HOP_LIMIT] ||
	    row->values[COLUMN_LIFETIME] > WANT_LIFETIME_MAX_MS)
		return;
	destination = destination_add(maras, &row->address);
	if (!destination)
		return;
	if (label_meets(&destination->gradient.own, round)) {
		search_answer(maras, from, &destination->address,
			      &destination->gradient.own, &destination->notice);
		return;
	}

	want = &destination->want;
	if (!search_is_open(maras, destination))
		want->round = 0;
	else if (!want_is_harder(round, want->round) &&
		 until_ms < want->until_ms + WANT_NOVELTY_MS)
		return;
	if (until_ms > want->until_ms)
		want->until_ms = until_ms;
	want->hop_limit = row->values[COLUMN_HOP_LIMIT] - 1;
	search_spread(maras, destination, round);
	destination_update(maras, destination);
}
