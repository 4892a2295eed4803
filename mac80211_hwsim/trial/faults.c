// SPDX-License-Identifier: GPL-2.0-only
/*
 * Works out which nodes and links failed, and when. Nodes come first, because a
 * node that has failed explains the failures of all its links.
 */
#include "trial/steps.h"
#include "util/array.h"

/* Samples are a second apart, so an event is placed to about this. */
#define BLUR_S 1.5
/* A weak link often fails for a moment, and that is part of its quality. */
#define MIN_LINK_FAULT_S 1
/* While there is traffic, some neighbour sends a HELLO within this time. */
#define QUIET_S 8
/* An idle link may have been unheard for this long before it failed. */
#define IDLE_S 20
/* Daemons are stopped one by one at the end of a trial. */
#define ENDING_S 5
#define MIN_DROPPED_PACKETS 3

static void fault_add(struct trial *trial, struct fault fault)
{
	fault.stop_s = fmin(fault.stop_s, (double)trial->ticks);
	if (fault.stop_s <= fmax(fault.start_s, 0) ||
	    fault.start_s > (double)trial->ticks - ENDING_S)
		return;
	fault.start_s = fmax(fault.start_s, 0);
	array_reserve(trial->faults, trial->fault_count);
	trial->faults[trial->fault_count++] = fault;
}

static bool link_touches(const struct trial_link *link, unsigned int node)
{
	return link->ends[0] == node || link->ends[1] == node;
}

/* Whether a neighbour has found the node gone after that time. */
static bool is_missed(const struct trial *trial, unsigned int node,
		      double time_s)
{
	for (size_t i = 0; i < trial->link_count; i++) {
		const struct trial_link *link = &trial->links[i];

		for (size_t j = link->event_count;
		     link_touches(link, node) && j-- &&
		     link->events[j].time_s > time_s - BLUR_S;)
			if (link->events[j].symptom)
				return true;
	}
	return false;
}

/* A record that breaks off lacks its last seconds, so the neighbours' records date it. */
static void find_daemon_faults(struct trial *trial, unsigned int number)
{
	const struct trial_node *node = &trial->nodes[number];

	for (size_t i = 0; i < node->daemon_run_count; i++) {
		const struct daemon_run *run = &node->daemon_runs[i];
		bool is_last = i + 1 == node->daemon_run_count;
		struct fault fault = {
			.kind = run->ending,
			.a = number,
			.b = number,
			.start_s = run->last_s,
			.stop_s = is_last ? INFINITY : run[1].start_s,
		};

		if (!run->was_seen_to_end)
			fault.start_s = fmax(fault.start_s,
					     numbers_before(&node->heard,
							    fault.stop_s - 1));
		if (run->was_seen_to_end || !is_last ||
		    is_missed(trial, number, fault.start_s))
			fault_add(trial, fault);
	}
}

/* Takes away the part of a link's fault that a fault of one of its ends explains. */
static void discount_node_faults(const struct trial *trial, struct fault *link)
{
	double early_s = link->was_idle ? IDLE_S : BLUR_S;

	for (size_t i = 0; i < trial->fault_count; i++) {
		const struct fault *node = &trial->faults[i];

		if (node->kind >= FAULT_DROPS ||
		    (node->a != link->a && node->a != link->b) ||
		    link->start_s < node->start_s - early_s ||
		    link->start_s > node->stop_s + BLUR_S ||
		    link->stop_s < node->start_s)
			continue;
		link->start_s = link->stop_s > node->stop_s + IDLE_S ?
					node->stop_s :
					link->stop_s;
	}
}

/* Data that crossed proves a link, whatever its ends believed. */
static void link_fault_end(struct trial *trial, const struct trial_link *link,
			   struct fault fault, double stop_s)
{
	fault.stop_s = fmin(stop_s,
			    numbers_after(fault.was_idle ? &link->alive :
							   &link->carried,
					  fault.start_s + BLUR_S));
	/* One family or radio lost the neighbour, while another still heard it. */
	if (fault.was_idle && fault.stop_s - fault.start_s < QUIET_S)
		return;
	if (fault.stop_s - fault.start_s >= MIN_LINK_FAULT_S)
		fault_add(trial, fault);
}

static double record_start_s(const struct trial_node *node)
{
	return node->daemon_run_count ? node->daemon_runs[0].first_s : INFINITY;
}

/* Until one of its ends keeps a record, nothing can show that a link is missing. */
static void find_time_apart(struct trial *trial, const struct trial_link *link)
{
	const struct trial_node *a = &trial->nodes[link->ends[0]];
	const struct trial_node *b = &trial->nodes[link->ends[1]];
	double watched_s = fmax(fmin(record_start_s(a), record_start_s(b)), 0);
	double met_s = numbers_after(&link->alive, -INFINITY);
	bool started_late = node_start_s(a) > 0 || node_start_s(b) > 0;

	if (link->event_count)
		met_s = fmin(met_s, link->events[0].time_s);
	if (met_s - watched_s > (started_late ? QUIET_S : IDLE_S))
		fault_add(trial, (struct fault){ .kind = FAULT_APART,
						 .a = link->ends[0],
						 .b = link->ends[1],
						 .stop_s = met_s });
}

static void find_link_faults(struct trial *trial, const struct trial_link *link)
{
	struct fault fault = { .kind = FAULT_LINK,
			       .a = link->ends[0],
			       .b = link->ends[1] };

	find_time_apart(trial, link);
	for (size_t i = 0; i < link->event_count; i++) {
		const struct link_event *event = &link->events[i];

		if (!event->symptom && fault.symptom) {
			link_fault_end(trial, link, fault, event->time_s);
			fault.symptom = NULL;
		}
		/* Without HELLOs, every idle neighbour expires. */
		if (!event->symptom || fault.symptom ||
		    (event->was_idle && !link->has_hellos))
			continue;
		fault.symptom = event->symptom;
		fault.was_idle = event->was_idle;
		fault.start_s = event->time_s;
		if (event->was_idle)
			fault.start_s = fmin(event->time_s,
					     fmax(numbers_before(&link->alive,
								 event->time_s),
						  link->events[0].time_s) +
						     1);
	}
	if (fault.symptom)
		link_fault_end(trial, link, fault, INFINITY);
}

/* How many links a node had just before a time, and how many failed at about it. */
static void count_links(const struct trial *trial, unsigned int node,
			double time_s, unsigned int *had, unsigned int *failed)
{
	*had = *failed = 0;
	for (size_t i = 0; i < trial->link_count; i++)
		*had += link_touches(&trial->links[i], node) &&
			numbers_before(&trial->links[i].alive,
				       time_s + BLUR_S) > time_s - IDLE_S;
	for (size_t i = 0; i < trial->fault_count; i++) {
		const struct fault *fault = &trial->faults[i];

		*failed += fault->kind == FAULT_LINK &&
			   (fault->a == node || fault->b == node) &&
			   fabs(fault->start_s - time_s) <= BLUR_S;
	}
}

/* A link's fault is its end's, if that had other links and was cut off from them all. */
static bool find_silence(struct trial *trial, struct fault link,
			 unsigned int number)
{
	const struct trial_node *node = &trial->nodes[number];
	double back_s =
		fmin(numbers_after(&node->heard, link.start_s + BLUR_S),
		     numbers_after(&node->hears, link.start_s + BLUR_S));
	unsigned int had, failed;

	back_s = fmin(back_s, link.stop_s);
	count_links(trial, number, link.start_s, &had, &failed);
	if (had < 2 ||
	    back_s - link.start_s < (failed < 2 ? QUIET_S : 2 * BLUR_S) ||
	    back_s < link.stop_s - QUIET_S)
		return false;
	fault_add(trial, (struct fault){ .kind = FAULT_SILENT,
					 .a = number,
					 .b = number,
					 .start_s = link.start_s,
					 .stop_s = back_s });
	return true;
}

/* Call it first for the links that were not idle, whose faults have exact times. */
static void find_silences(struct trial *trial, bool were_idle)
{
	for (size_t i = 0; i < trial->fault_count; i++) {
		struct fault link = trial->faults[i];

		if (link.kind != FAULT_LINK || link.was_idle != were_idle)
			continue;
		discount_node_faults(trial, &link);
		if (link.start_s < link.stop_s &&
		    !find_silence(trial, link, link.a))
			find_silence(trial, link, link.b);
	}
}

/* The radio of the hop's far end took packets, and its module saw few of them. */
static bool hop_drops(const struct trial *trial, const struct trial_hop *hop,
		      size_t tick)
{
	double received = 0;

	for (size_t t = tick - 1; t <= tick + 1; t++) {
		if (!node_is_sampled(trial, hop->to, t))
			return false;
		received += hop->ticks[t].received;
	}
	return hop->ticks[tick].acknowledged >= MIN_DROPPED_PACKETS &&
	       received < hop->ticks[tick].acknowledged / 2;
}

static double share_lost(const struct counts *counts)
{
	if (counts->received >= counts->acknowledged)
		return 0;
	return 1 - counts->received / counts->acknowledged;
}

/* The ticks at its edges count by the share that was lost in them. */
static void find_drops(struct trial *trial, const struct trial_hop *hop)
{
	struct fault fault = { .kind = FAULT_DROPS,
			       .a = hop->to,
			       .b = hop->to };

	for (size_t t = 2; t + 1 < trial->ticks; t++) {
		if (hop_drops(trial, hop, t)) {
			if (!fault.stop_s)
				fault.start_s = (double)t -
						share_lost(&hop->ticks[t - 1]) -
						share_lost(&hop->ticks[t - 2]);
			fault.stop_s = (double)t + 2;
		} else if (fault.stop_s && hop->ticks[t].received >= 1) {
			fault.stop_s = (double)t - 1 +
				       share_lost(&hop->ticks[t - 1]) +
				       share_lost(&hop->ticks[t]) +
				       share_lost(&hop->ticks[t + 1]);
			fault_add(trial, fault);
			fault.stop_s = 0;
		}
	}
	fault_add(trial, fault);
}

static int compare_faults(const void *left_item, const void *right_item)
{
	const struct fault *left = left_item, *right = right_item;

	if (left->start_s != right->start_s)
		return ARRAY_ORDER(left->start_s, right->start_s);
	return ARRAY_ORDER(left->a, right->a) ?: ARRAY_ORDER(left->b, right->b);
}

void faults_find(struct trial *trial)
{
	size_t kept = 0;

	for (unsigned int i = 0; i < trial->node_count; i++)
		find_daemon_faults(trial, i);
	for (size_t i = 0; i < trial->link_count; i++)
		find_link_faults(trial, &trial->links[i]);
	find_silences(trial, false);
	find_silences(trial, true);
	for (size_t i = 0; i < trial->hop_count; i++)
		find_drops(trial, &trial->hops[i]);
	for (size_t i = 0; i < trial->fault_count; i++)
		if (trial->faults[i].kind == FAULT_LINK)
			discount_node_faults(trial, &trial->faults[i]);
	for (size_t i = 0; i < trial->fault_count; i++)
		if (trial->faults[i].start_s < trial->faults[i].stop_s)
			trial->faults[kept++] = trial->faults[i];
	trial->fault_count = kept;
	array_sort(trial->faults, kept, compare_faults);
}

/* The last node that the packets reached passed few of them on. */
static bool relay_drops(const struct trial *trial,
			const struct trial_outage *outage)
{
	unsigned int destination = trial->flows[outage->flow].destination;
	double received = 0, forwarded = 0;

	for (size_t i = 0; i < trial->hop_count; i++) {
		const struct trial_hop *hop = &trial->hops[i];

		if (hop->destination != destination ||
		    hop->to != outage->reached)
			continue;
		for (size_t t = (size_t)outage->start_s;
		     (double)t < outage->stop_s; t++) {
			received += hop->ticks[t].received;
			forwarded += hop->ticks[t].forwarded;
		}
	}
	return received >= MIN_DROPPED_PACKETS && forwarded < received / 2;
}

static bool has_fault_like(const struct trial *trial, const struct fault *fault)
{
	for (size_t i = 0; i < trial->fault_count; i++) {
		const struct fault *other = &trial->faults[i];

		if (other->kind == fault->kind && other->a == fault->a &&
		    other->start_s <= fault->start_s &&
		    other->stop_s > fault->start_s)
			return true;
	}
	return false;
}

bool faults_blame_relays(struct trial *trial)
{
	size_t known = trial->fault_count;

	for (size_t i = 0; i < trial->outage_count; i++) {
		const struct trial_outage *outage = &trial->outages[i];
		struct fault fault = { .kind = FAULT_DROPS,
				       .a = outage->reached,
				       .b = outage->reached,
				       .start_s = outage->start_s,
				       .stop_s = outage->stop_s };

		if (!outage->cause && relay_drops(trial, outage) &&
		    !has_fault_like(trial, &fault))
			fault_add(trial, fault);
	}
	if (trial->fault_count == known)
		return false;
	qsort(trial->faults, trial->fault_count, sizeof(*trial->faults),
	      compare_faults);
	return true;
}
