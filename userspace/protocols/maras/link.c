// SPDX-License-Identifier: GPL-2.0-only
/*
 * The cost and state of each link. The cost is the ETX, from the HELLOs lost
 * each way, plus a penalty for frames that failed. TX status or probes show
 * whether the link works.
 */
#include <math.h>

#include "protocols/maras/protocol.h"

#define HISTORY_LENGTH 32
/* On a good link a long gap is an absence, which says little of the link. */
#define GAP_MAX_IF_GOOD 3
#define GAP_MAX 16
#define QUALITY_GOOD 0.75
#define LIFETIME_INTERVALS 6
#define LIFETIME_MIN_MS 10000
#define INTERVAL_MAX_MS 60000
#define QUALITY_SCALE 255
/* What is assumed of a neighbour that lists its links and leaves us out. */
#define QUALITY_UNLISTED 0.2
#define ETX_MAX 50
#define PENALTY_HALF_LIFE_MS 15000
#define PENALTY_KEPT_PER_SUCCESS 0.98

#define SPURIOUS_FAILURE_MS 1000
#define SPURIOUS_HALF_LIFE_MS 5000
#define REPAIR_DELAY_MAX_MS 600
#define RETRY_FIRST_MS 20
#define RETRY_DOUBLINGS 7
#define PROBE_MISSES 2
#define BACKUP_INTERVALS 4
#define UNPROVEN_SILENCE_MS 2500
/* A later echo shows a link that was away, not a long queue. */
#define ECHO_MAX_MS 2000

const struct message_layout link_layout = { 1, { { 131, 1 } } };

struct links_reading {
	const struct node *node;
	struct link *link;
};

static void link_record(struct link *link, unsigned int missed)
{
	bool is_good = __builtin_popcount(link->history) >=
		       QUALITY_GOOD * link->samples;
	unsigned int max_gap = is_good ? GAP_MAX_IF_GOOD : GAP_MAX;

	if (missed > max_gap)
		missed = max_gap;
	link->history = link->history << (missed + 1) | 1;
	link->samples += missed + 1;
	if (link->samples > HISTORY_LENGTH)
		link->samples = HISTORY_LENGTH;
}

/* One loss is assumed until the history is full, so a new link starts dearer. */
static double link_quality_in(const struct link *link, int64_t now_ms)
{
	double doubt = 1 - (double)link->samples / HISTORY_LENGTH;
	double received = __builtin_popcount(link->history);
	int64_t overdue = 0;

	if (link->interval_ms)
		overdue = (now_ms - link->hello_ms) / link->interval_ms;
	return (received + 1) / (link->samples + 1 + doubt + (double)overdue);
}

void link_quality(const struct maras *maras, const struct neighbour *neighbour,
		  double *in, double *out)
{
	const struct link *link = link_of(neighbour);

	*in = link_quality_in(link, maras_now_ms(maras));
	*out = link->knows_out ? link->out : *in;
}

struct message_row link_to_row(const struct maras *maras,
			       const struct neighbour *neighbour)
{
	double in = link_quality_in(link_of(neighbour), maras_now_ms(maras));

	return (struct message_row){ neighbour->address,
				     { lround(in * QUALITY_SCALE) } };
}

void link_update_cost(struct maras *maras, struct neighbour *neighbour)
{
	struct link *link = link_of(neighbour);
	int64_t now_ms = maras_now_ms(maras);
	double in, out, etx = 1;

	link->penalty *= exp2((double)(link->penalty_ms - now_ms) /
			      PENALTY_HALF_LIFE_MS);
	link->penalty_ms = now_ms;
	link_quality(maras, neighbour, &in, &out);
	if (maras->settings->link_quality)
		etx = 1 / fmax(in * out, 1.0 / ETX_MAX);
	link->cost = lround(COST_UNIT * (etx + link->penalty));
}

uint32_t link_cost(const struct neighbour *neighbour)
{
	const struct link *link = link_of(neighbour);

	return link->failed ? COST_INFINITE : link->cost;
}

static void link_read_row(void *context, const struct message_row *row)
{
	const struct links_reading *reading = context;

	if (!node_is_self(reading->node, &row->address))
		return;
	reading->link->out = (double)row->values[0] / QUALITY_SCALE;
	reading->link->knows_out = true;
}

/* A weak link is kept longer, or it would keep coming back with a clean record. */
static void link_keep(struct maras *maras, struct neighbour *neighbour)
{
	const struct link *link = link_of(neighbour);
	int64_t lifetime_ms = (int64_t)LIFETIME_INTERVALS * link->interval_ms *
			      (link->samples + 1) /
			      (__builtin_popcount(link->history) + 1);

	node_keep_neighbour(maras->node, neighbour,
			    lifetime_ms > LIFETIME_MIN_MS ? lifetime_ms :
							    LIFETIME_MIN_MS);
}

/* Returns whether the neighbour is new, or has been away. */
bool link_receive_hello(struct maras *maras, struct neighbour *from,
			const struct message *message)
{
	struct link *link = link_of(from);
	struct links_reading reading = { maras->node, link };
	uint16_t missed = message->header.sequence - link->sequence - 1;
	bool is_new = !link->samples;
	uint32_t interval_ms = 0;
	struct span flag;

	/* A repeated or late HELLO; or a restart, which the next one will show. */
	if (!is_new && missed > INT16_MAX) {
		link->sequence = message->header.sequence;
		return false;
	}
	link_record(link, is_new ? 0 : missed);
	link->sequence = message->header.sequence;
	link->hello_ms = maras_now_ms(maras);
	message_number(message, MARAS_TLV_INTERVAL, &interval_ms);
	link->interval_ms = interval_ms < INTERVAL_MAX_MS ? interval_ms :
							    INTERVAL_MAX_MS;

	if (message_find(message, MARAS_TLV_ALL_LINKS, &flag)) {
		link->out = QUALITY_UNLISTED;
		link->knows_out = !is_new;
	}
	message_read_rows(message, &link_layout, link_read_row, &reading);
	link_update_cost(maras, from);
	return is_new || message_find(message, DV_TLV_STARTED, &flag);
}

static double links_spurious_failures(const struct maras *maras)
{
	int64_t since_ms = maras_now_ms(maras) - maras->spurious_failure_ms;

	return maras->spurious_failures *
	       exp2((double)-since_ms / SPURIOUS_HALF_LIFE_MS);
}

static void links_count_spurious_failure(struct maras *maras)
{
	maras->spurious_failures = links_spurious_failures(maras) + 1;
	maras->spurious_failure_ms = maras_now_ms(maras);
}

bool channel_is_congested(const struct maras *maras)
{
	return links_spurious_failures(maras) >= 0.5;
}

/* Any packet shows that it is there. Returns whether it had failed. */
bool link_mark_reachable(struct maras *maras, struct neighbour *from)
{
	struct link *link = link_of(from);
	bool had_failed = link->failed;

	link->probes = 0;
	link->failed = false;
	link_keep(maras, from);
	if (!had_failed)
		return false;
	if (maras_now_ms(maras) - link->failed_ms < SPURIOUS_FAILURE_MS)
		links_count_spurious_failure(maras);
	node_restore_neighbour(maras->node, from);
	return true;
}

static void link_penalise(struct maras *maras, struct neighbour *neighbour,
			  double share)
{
	struct link *link = link_of(neighbour);

	link_update_cost(maras, neighbour);
	link->penalty = fmin(
		link->penalty + share * maras->settings->failure_cost, ETX_MAX);
	link_update_cost(maras, neighbour);
}

static void link_fail(struct maras *maras, struct neighbour *neighbour)
{
	struct link *link = link_of(neighbour);

	link_penalise(maras, neighbour, 1);
	link->failed = true;
	link->failed_ms = maras_now_ms(maras);
	link->probes = 0;
}

/* Returns whether the link has failed or come back. */
bool link_tx_status(struct maras *maras, struct neighbour *neighbour,
		    unsigned int acknowledged, unsigned int failed)
{
	struct link *link = link_of(neighbour);
	unsigned int successes = link->successes + acknowledged;

	link->penalty *= pow(PENALTY_KEPT_PER_SUCCESS, acknowledged);
	link->successes = failed ? 0 : successes;
	if (acknowledged)
		link_keep(maras, neighbour);
	/* Frames that were queued behind a failure say nothing new by failing. */
	if (link->failed)
		return acknowledged &&
		       (!failed || channel_is_congested(maras)) &&
		       link_mark_reachable(maras, neighbour);
	if (!failed)
		return false;
	/* Under congestion one failure is a collision, and a detour adds to the load. */
	if (successes && channel_is_congested(maras)) {
		link_penalise(maras, neighbour, 1.0 / successes);
		links_count_spurious_failure(maras);
		node_restore_neighbour(maras->node, neighbour);
		return false;
	}
	link_fail(maras, neighbour);
	return true;
}

bool link_is_weak(const struct maras *maras, const struct neighbour *neighbour)
{
	double in, out;

	link_quality(maras, neighbour, &in, &out);
	return out < QUALITY_GOOD;
}

static void link_send(struct maras *maras, const struct neighbour *to,
		      enum maras_kind kind)
{
	struct message_writer writer;

	message_begin(&writer, MARAS_MESSAGE_TYPE, address_length(&to->address),
		      &(struct message_header){ .kind = kind });
	node_send(maras->node, to, &writer);
}

static void link_probe(struct maras *maras, struct neighbour *neighbour)
{
	struct link *link = link_of(neighbour);

	link->probes++;
	link->probed_ms = maras_now_ms(maras);
	if (!link->unanswered_ms)
		link->unanswered_ms = link->probed_ms;
	link_send(maras, neighbour, MARAS_PROBE);
}

void link_receive_probe(struct maras *maras, struct neighbour *from)
{
	if (token_bucket_take(&maras->unicasts, maras->node, UNICASTS_PER_S))
		link_send(maras, from, MARAS_ECHO);
}

void link_receive_echo(struct maras *maras, struct neighbour *from)
{
	struct link *link = link_of(from);
	int64_t took_ms = maras_now_ms(maras) - link->unanswered_ms;

	if (link->unanswered_ms && took_ms <= ECHO_MAX_MS) {
		link->echo_ms -= (link->echo_ms + 15) / 16;
		if (took_ms > link->echo_ms)
			link->echo_ms = took_ms;
	}
	link->unanswered_ms = 0;
}

/* Whether @pause_ms has passed since the last probe; if not, looks again then. */
static bool link_probe_is_due(struct maras *maras, const struct link *link,
			      int64_t pause_ms)
{
	int64_t left_ms = link->probed_ms + pause_ms - maras_now_ms(maras);

	destinations_review_within(maras, left_ms > 0 ? left_ms : pause_ms);
	return left_ms <= 0;
}

/* How long to wait for a failed link. Weak and congested links often come back. */
int64_t link_repair_delay_ms(const struct maras *maras,
			     const struct neighbour *neighbour)
{
	double doubt = (double)link_of(neighbour)->cost / COST_UNIT -
		       maras->settings->failure_cost +
		       links_spurious_failures(maras);
	double delay_ms = maras->settings->repair_delay_ms;

	return lround(fmax(delay_ms, fmin(delay_ms * doubt * doubt,
					  REPAIR_DELAY_MAX_MS)));
}

/* Probes a failed link that traffic needs, with exponential backoff. */
void link_retry(struct maras *maras, struct neighbour *neighbour)
{
	const struct link *link = link_of(neighbour);
	unsigned int doublings = link->probes < RETRY_DOUBLINGS ?
					 link->probes :
					 RETRY_DOUBLINGS;

	if (link_probe_is_due(maras, link,
			      link->probes ? RETRY_FIRST_MS << doublings : 5))
		link_probe(maras, neighbour);
}

/* How long until the next probe of a link that has answered the last; or 0. */
static int64_t link_probe_interval_ms(const struct maras *maras,
				      const struct neighbour *neighbour,
				      bool is_backup)
{
	int64_t interval_ms = maras->settings->probe_interval_ms;
	int64_t silent_ms = maras_now_ms(maras) - neighbour->heard_ms;

	if (!neighbour_has_tx_status(neighbour))
		return is_backup ? BACKUP_INTERVALS * interval_ms : interval_ms;
	if (neighbour->tx_status == TX_STATUS_UNPROVEN && !is_backup &&
	    silent_ms >= UNPROVEN_SILENCE_MS)
		return interval_ms;
	return 0;
}

/* Uses probes in place of TX status on a link that is busy, or may soon be. */
void link_monitor(struct maras *maras, struct neighbour *neighbour,
		  bool is_backup)
{
	int64_t pause_ms = link_probe_interval_ms(maras, neighbour, is_backup);
	int64_t wait_ms = maras->settings->probe_interval_ms / 2;
	const struct link *link = link_of(neighbour);

	/* Probes queue behind data, so a loaded link gets longer to answer. */
	if (link->echo_ms > wait_ms)
		wait_ms = link->echo_ms;
	if (!pause_ms || link->failed ||
	    !link_probe_is_due(maras, link, link->probes ? wait_ms : pause_ms))
		return;
	if (link->probes < PROBE_MISSES) {
		link_probe(maras, neighbour);
		destinations_review_within(maras, wait_ms);
		return;
	}
	link_fail(maras, neighbour);
	node_doubt_tx_status(maras->node, neighbour);
	destinations_review_within(maras, 0);
}
