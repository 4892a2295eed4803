// SPDX-License-Identifier: GPL-2.0-only
/* Broken routes, and who is told of them: sections 6.11 and 6.12. */
#include "protocols/research/aodv/aodv.h"

/* An error that is being put together, and who needs it. */
struct notice {
	struct aodv *aodv;
	struct aodv_precursors audience;
	struct aodv_message message;
};

static void notice_init(struct notice *notice, struct aodv *aodv,
			bool no_delete)
{
	notice->aodv = aodv;
	notice->audience = (struct aodv_precursors){ 0 };
	notice->message.type = AODV_ERROR;
	notice->message.error.no_delete = no_delete;
	notice->message.error.count = 0;
}

/* One that the rate limit drops is made anew by the next packet that comes. */
static void notice_send(struct notice *notice)
{
	struct aodv *aodv = notice->aodv;
	const struct neighbour *to = NULL;

	if (!notice->message.error.count)
		return;
	if (!notice->audience.several)
		to = node_find_neighbour(aodv->node, &notice->audience.first);
	if (!aodv_link_ration(aodv, &aodv->error_rate,
			      aodv->settings->errors_per_s))
		aodv_link_send(aodv, to, &notice->message, 1);
	notice_init(notice, aodv, notice->message.error.no_delete);
}

static void notice_add(struct notice *notice, struct aodv_route *route)
{
	struct aodv_error *error = &notice->message.error;

	if (address_is_any(&route->precursors.first))
		return;
	aodv_precursors_add(&notice->audience, &route->precursors.first);
	notice->audience.several |= route->precursors.several;
	error->unreachable[error->count++] = (struct aodv_unreachable){
		route->destination, route->sequence
	};
	if (!error->no_delete)
		route->precursors = (struct aodv_precursors){ 0 };
	if (AODV_ERROR_LENGTH(error->count + 1, aodv_family(notice->aodv)) >
	    DATAGRAM_MAX_LENGTH)
		notice_send(notice);
}

void aodv_error_break_link(struct aodv *aodv, struct neighbour *neighbour)
{
	struct aodv_route *route;
	struct notice notice;

	notice_init(&notice, aodv, false);
	table_for_each(route, &aodv->routes) {
		if (!aodv_route_depends_on(route, neighbour))
			continue;
		aodv_route_invalidate(route);
		if (!aodv_search_repair(route))
			notice_add(&notice, route);
	}
	notice_send(&notice);
}

/* Whoever sent the packet is evidently no precursor, so all are told. */
void aodv_error_no_route(struct aodv *aodv, const struct address *destination)
{
	struct aodv_route *route = aodv_route_find(aodv, destination);
	struct aodv_error *error;
	struct notice notice;

	if (route)
		aodv_route_extend(route, aodv_delete_period_ms(aodv->settings));
	notice_init(&notice, aodv, false);
	notice.audience.several = true;
	error = &notice.message.error;
	error->unreachable[error->count++] = (struct aodv_unreachable){
		*destination, route ? route->sequence : 0
	};
	notice_send(&notice);
}

void aodv_error_after_repair(struct aodv_route *route)
{
	struct notice notice;

	notice_init(&notice, route->aodv, route->next_hop != NULL);
	notice_add(&notice, route);
	notice_send(&notice);
}

/* The route's next hop that is that node, on whichever interface. */
static struct neighbour *route_hop_to(const struct aodv_route *route,
				      const struct neighbour *node)
{
	struct next_hop hops[2];

	for (size_t i = aodv_route_hops(route, hops); i--;)
		if (address_equal(&hops[i].neighbour->address, &node->address))
			return hops[i].neighbour;
	return NULL;
}

void aodv_error_receive(struct aodv *aodv, struct neighbour *from,
			const struct aodv_error *error)
{
	struct notice notice;

	notice_init(&notice, aodv, error->no_delete);
	for (size_t i = 0; i < error->count; i++) {
		const struct aodv_unreachable *lost = &error->unreachable[i];
		struct aodv_route *route =
			aodv_route_find_valid(aodv, &lost->destination);
		struct neighbour *by = route ? route_hop_to(route, from) : NULL;

		if (!by)
			continue;
		if (!error->no_delete) {
			if (!aodv_route_depends_on(route, by))
				continue;
			aodv_route_invalidate(route);
			/* 0 is also what a node sends that knows no number. */
			if (lost->sequence &&
			    aodv_is_newer(lost->sequence, route->sequence))
				route->sequence = lost->sequence;
		}
		notice_add(&notice, route);
	}
	notice_send(&notice);
}
