// SPDX-License-Identifier: GPL-2.0-only
/* Keeps a distance-vector table for each destination. */
#include "protocols/research/common/hop_count/estimate.h"

static uint32_t link_cost(const struct route_update *update)
{
	return 1;
}

struct estimate *estimate_find(const struct estimates *estimates,
			       const struct address *destination)
{
	return table_find(&estimates->table, destination);
}

struct estimate *estimate_add(struct estimates *estimates,
			      const struct address *destination)
{
	struct estimate *estimate = estimate_find(estimates, destination);

	if (estimate)
		return estimate;
	estimate = soft_state_add(estimates->node, &estimates->table,
				  destination);
	if (!estimate)
		return NULL;
	dv_init(&estimate->dv);
	estimate->dv.patience_ms = SEQNO_INTERVAL_MS;
	return estimate;
}

static uint32_t feasible_mask(const struct dv_table *dv)
{
	uint32_t mask = 0;

	for (size_t i = 0; i < dv->count; i++)
		mask |= (uint32_t)dv->updates[i].is_feasible << i;
	return mask;
}

/*
 * Returns a candidate that still has our sequence number, unless a shorter way
 * has appeared. Our distance follows it, because to take a newer number from
 * the first neighbour that has it would make all the others infeasible. A
 * candidate never waits for us, since it is nearer the destination.
 */
static struct neighbour *estimate_laggard(const struct dv_table *dv)
{
	struct neighbour *laggard = NULL;

	for (size_t i = 0; i < dv->count; i++) {
		const struct route_update *update = &dv->updates[i];

		if (seqno_is_after(dv->own.seqno, update->distance.seqno))
			continue;
		if (update->distance.cost + 1 < dv->own.cost)
			return NULL;
		if (update->is_feasible &&
		    update->distance.seqno == dv->own.seqno &&
		    update->distance.cost + 1 == dv->own.cost)
			laggard = update->neighbour;
	}
	return laggard;
}

/* Tells the protocol if the feasible set has changed, or if @must_notify. */
static void estimate_select(struct estimates *estimates,
			    struct estimate *estimate, bool must_notify)
{
	struct dv_table *dv = &estimate->dv;
	uint32_t mask = feasible_mask(dv);
	size_t count = dv->count;

	dv->preferred = estimate_laggard(dv);
	dv_select(dv, estimates->node, &estimates->origin, link_cost);
	dv->preferred = NULL;
	for (size_t i = 0; i < dv->count; i++)
		if (dv->own.cost == COST_INFINITE ||
		    dv->updates[i].distance.cost >= dv->own.cost)
			dv->updates[i].is_feasible = false;
	if (must_notify || count != dv->count || mask != feasible_mask(dv))
		estimates->ops->changed(estimates, estimate);
}

void estimate_receive(struct estimates *estimates, struct estimate *estimate,
		      struct neighbour *from, const struct distance *distance,
		      bool is_upstream)
{
	struct dv_table *dv = &estimate->dv;
	bool had_update = dv_find(dv, from), must_notify;
	struct route_update *update;

	dv_receive(dv, from, distance, link_cost, node_now_ms(estimates->node));
	update = dv_find(dv, from);
	/* A new update can evict one that is in use. */
	must_notify = had_update != !!update;
	if (update && update->is_upstream != is_upstream) {
		update->is_upstream = is_upstream;
		must_notify = true;
	}
	estimate_select(estimates, estimate, must_notify);
}

/* A source waits for the reply's sequence number, so no laggard is waited for. */
void estimate_receive_reply(struct estimates *estimates,
			    struct estimate *estimate, struct neighbour *from,
			    const struct distance *distance)
{
	dv_raise_min_seqno(&estimate->dv, distance->seqno);
	estimate->dv.patience_ms = 0;
	estimate_receive(estimates, estimate, from, distance, false);
	estimate->dv.patience_ms = SEQNO_INTERVAL_MS;
}

void estimates_forget(struct estimates *estimates, struct neighbour *neighbour)
{
	struct estimate *estimate;

	table_for_each(estimate, &estimates->table)
		if (dv_forget(&estimate->dv, neighbour))
			estimate_select(estimates, estimate, true);
}

void estimates_expire(struct estimates *estimates)
{
	int64_t now_ms = node_now_ms(estimates->node);
	struct estimate *estimate;

	table_for_each(estimate, &estimates->table) {
		estimate_select(estimates, estimate, false);
		if (dv_is_empty(&estimate->dv) &&
		    now_ms - estimate->requested_ms >
			    estimates->settings->request_interval_ms) {
			dv_free(&estimate->dv);
			table_remove(&estimates->table, estimate);
		}
	}
}

void estimates_receive(struct estimates *estimates, struct neighbour *from,
		       const struct message *message)
{
	if (message->header.kind == ESTIMATE_HELLO)
		estimates_receive_hello(estimates, from, message);
	else if (message->header.kind == ESTIMATE_REQUEST)
		discovery_receive_request(estimates, from, message);
	else if (message->header.kind == ESTIMATE_REPLY)
		discovery_receive_reply(estimates, from, message);
	estimate_link_heard(estimates, from);
}

void estimates_tx_status(void *state, struct neighbour *neighbour,
			 unsigned int acknowledged, unsigned int failed)
{
	if (failed)
		estimates_forget(state, neighbour);
	else
		estimate_link_heard(state, neighbour);
}

void estimates_neighbour_lost(void *state, struct neighbour *neighbour)
{
	estimate_link_stop(neighbour);
	discovery_forget(state, neighbour);
	estimates_forget(state, neighbour);
}

void estimates_renew_origin(struct estimates *estimates)
{
	struct origin *origin = &estimates->origin;
	int64_t now_ms = node_now_ms(estimates->node);

	if (origin_is_due(origin, now_ms))
		origin_issue(origin, origin->distance.seqno, now_ms);
}

void estimates_start(struct estimates *estimates, struct node *node,
		     const struct estimate_settings *settings,
		     const struct estimates_ops *ops, uint8_t message_type)
{
	*estimates = (struct estimates){ node, settings, ops,
					 .message_type = message_type };
	origin_init(&estimates->origin, node);
	table_init(&estimates->table, sizeof(struct address),
		   sizeof(struct estimate), ESTIMATE_TABLE_LIMIT);
	discovery_init(estimates);
	estimates_start_hellos(estimates);
}

void estimates_stop(struct estimates *estimates)
{
	struct estimate *estimate;

	table_for_each(estimate, &estimates->table)
		dv_free(&estimate->dv);
	table_clear(&estimates->table);
	table_clear(&estimates->requests);
}
