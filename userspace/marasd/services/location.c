// SPDX-License-Identifier: GPL-2.0-only
/* Claims the addresses of this node's clients, and learns where the others are. */
#include "marasd/services/location.h"

#include <sys/param.h>

#include "marasd/services/location_wire.h"

/* With many sites, each announces more rarely, to 4 floods a second in the mesh. */
#define INTERVAL_PER_SITE_MS 250
#define MAX_INTERVAL_MS 300000
/* A silent site is kept for so many of its intervals, while its clients may turn up elsewhere. */
#define FORGOTTEN 8

/* Floods are not acknowledged, so a change is repeated. */
#define REPEATS 3
#define REPEAT_MS 200
#define MIN_GAP_MS 50

/* A request waits for those repeats, and for other nodes' requests. */
#define REQUESTS 3
#define REQUEST_MS 700
#define REQUEST_JITTER_MS 1500
#define LIST_GAP_MS 2000

#define REVIEW_MS 30000
#define PROBE_AFTER_MS 240000
/* Longer than the lease of "marasctl serve", so that the address stays reserved. */
#define UNSEEN_MS 900000
/* Two nodes that both reach a client must not take it from each other for ever. */
#define SETTLED_MS 2000

#define FNV_OFFSET 2166136261U
#define FNV_PRIME 16777619U

struct change {
	struct address address;
	unsigned int repeats;
};

struct reading {
	struct locations *locations;
	struct site *site;
};

struct prefix location_router(const struct prefix *mesh)
{
	struct prefix network = prefix_network(mesh), router;
	const uint8_t *bytes = address_bytes(&network.address);
	uint8_t ipv4[4] = { 10, 192 + bytes[1] % 64, 0, 1 };
	uint8_t ipv6[16] = { 0xfd, [7] = 0xc, [15] = 1 };
	bool is_ipv4 = address_family(&mesh->address) == FAMILY_IPV4;

	memcpy(ipv6 + 1, network.address.bytes + 1, 5);
	router.address = is_ipv4 ? address_from_bytes(ipv4, sizeof(ipv4)) :
				   address_from_bytes(ipv6, sizeof(ipv6));
	router.bits = is_ipv4 ? 16 : 64;
	if (!prefix_contains(mesh, &router.address) &&
	    !prefix_contains(&router, &mesh->address))
		return router;
	if (is_ipv4)
		address_parse(&router.address, "172.27.0.1");
	else
		router.address.bytes[1] ^= 0x80;
	return router;
}

static uint32_t hash_add(uint32_t hash, const uint8_t *bytes, size_t length)
{
	while (length--)
		hash = (hash ^ *bytes++) * FNV_PRIME;
	return hash;
}

static uint32_t location_hash_holder(const struct location *location)
{
	uint32_t hash = hash_add(FNV_OFFSET, address_bytes(&location->address),
				 address_length(&location->address));

	return hash_add(hash, location->link_address, LINK_ADDRESS_LENGTH);
}

static uint32_t location_hash(const struct location *location)
{
	uint8_t seqno[] = { location->seqno >> 8, location->seqno };

	return hash_add(location_hash_holder(location), seqno, sizeof(seqno));
}

uint32_t locations_digest(const struct locations *locations)
{
	const struct location *location;
	uint32_t digest = 0;

	table_for_each(location, &locations->table)
		digest += location_hash_holder(location);
	return digest;
}

static bool location_is_of(const struct location *location,
			   const uint8_t *link_address)
{
	return !memcmp(location->link_address, link_address,
		       LINK_ADDRESS_LENGTH);
}

/* Every node must rank two claims alike, so the order is part of the wire format. */
static bool location_beats(const struct location *claim,
			   const struct location *rival)
{
	int order = memcmp(claim->link_address, rival->link_address,
			   LINK_ADDRESS_LENGTH);

	if (order)
		return order < 0;
	if (claim->seqno != rival->seqno)
		return (int16_t)(claim->seqno - rival->seqno) > 0;
	return address_compare(&claim->site->address, &rival->site->address) <
	       0;
}

static int64_t locations_now_ms(const struct locations *locations)
{
	return node_now_ms(locations->service.node);
}

static bool locations_admit(const struct locations *locations,
			    const struct address *address)
{
	return prefix_has_host(&locations->router, address) &&
	       !address_equal(address, &locations->router.address) &&
	       !node_is_mesh_address(locations->service.node, address);
}

static bool link_address_is_host(const uint8_t *link_address)
{
	static const uint8_t none[LINK_ADDRESS_LENGTH];

	return !(link_address[0] & 1) &&
	       memcmp(link_address, none, sizeof(none)) != 0;
}

/* Overwrites @location with @claim, or removes it if that has no site. */
static void locations_set(struct locations *locations,
			  struct location *location,
			  const struct location *claim)
{
	struct site *before = location->site;

	if (before) {
		before->count--;
		before->digest -= location_hash(location);
	}
	if (before == &locations->own)
		locations->ops->departed(locations, location);
	*location = *claim;
	if (claim->site != before)
		locations->ops->moved(locations, location);
	if (!claim->site) {
		table_remove(&locations->table, location);
		return;
	}
	claim->site->count++;
	claim->site->digest += location_hash(location);
}

static void locations_remove(struct locations *locations,
			     struct location *location)
{
	locations_set(locations, location,
		      &(struct location){ .address = location->address });
}

static uint32_t locations_interval_ms(const struct locations *locations)
{
	return MAX(LOCATION_INTERVAL_MS,
		   locations->sites.count * INTERVAL_PER_SITE_MS);
}

static struct location_batch batch_begin(struct locations *locations,
					 enum location_kind kind)
{
	return (struct location_batch){
		.service = &locations->service,
		.kind = kind,
		.report = { .interval_ms = locations_interval_ms(locations),
			    .digest = locations->own.digest },
	};
}

/* Without a @location, the address is withdrawn. */
static void batch_add(struct location_batch *batch,
		      const struct address *address,
		      const struct location *location)
{
	struct location_row row = { .address = *address };

	if (location) {
		memcpy(row.link_address, location->link_address,
		       LINK_ADDRESS_LENGTH);
		row.seqno = location->seqno;
	}
	location_batch_add(batch, &row);
}

static void locations_announce(struct timer *timer)
{
	struct locations *locations = container_of(timer, struct locations,
						   announce);
	struct location_batch batch = batch_begin(locations, LOCATION_UPDATE);
	struct node *node = locations->service.node;
	uint32_t interval_ms = locations_interval_ms(locations);
	struct change *change;

	table_for_each(change, &locations->changes) {
		struct location *location = table_find(&locations->table,
						       &change->address);

		if (!location || location->site == &locations->own)
			batch_add(&batch, &change->address, location);
		if (!--change->repeats)
			table_remove(&locations->changes, change);
	}
	if (batch.count || locations->own.count)
		location_batch_end(&batch);
	locations->announced_ms = node->now_ms;
	if (locations->changes.count)
		node_start_timer(node, timer, REPEAT_MS);
	else if (locations->own.count)
		node_start_timer(node, timer,
				 interval_ms - prng_below(&node->services->prng,
							  interval_ms / 8));
}

static void locations_list(struct timer *timer)
{
	struct locations *locations = container_of(timer, struct locations,
						   list);
	struct location_batch batch = batch_begin(locations, LOCATION_LIST);

	for (size_t i = 0; i < locations->table.count; i++) {
		const struct location *location = locations->table.entries[i];

		if (location->site == &locations->own)
			batch_add(&batch, &location->address, location);
	}
	location_batch_end(&batch);
	locations->listed_ms = locations_now_ms(locations);
}

static void locations_request_later(struct locations *locations)
{
	struct node *node = locations->service.node;

	if (!timer_is_running(&locations->request))
		node_start_timer(node, &locations->request,
				 REQUEST_MS + prng_below(&node->services->prng,
							 REQUEST_JITTER_MS));
}

static void locations_request(struct timer *timer)
{
	struct locations *locations = container_of(timer, struct locations,
						   request);
	struct location_batch batch = batch_begin(locations, LOCATION_REQUEST);
	struct site *site;

	table_for_each(site, &locations->sites) {
		if (!site->requests)
			continue;
		if (!site->was_requested)
			batch_add(&batch, &site->address, NULL);
		site->was_requested = false;
		if (--site->requests)
			locations_request_later(locations);
	}
	if (batch.count)
		location_batch_end(&batch);
}

/* Starts @timer so that it expires as soon as @earliest_ms allows. */
static void locations_schedule(struct locations *locations, struct timer *timer,
			       int64_t earliest_ms)
{
	node_reduce_timer(locations->service.node, timer,
			  MAX(earliest_ms - locations_now_ms(locations), 0));
}

/* A change that finds no room is not announced, but the digest shows that it was missed. */
static void locations_note_change(struct locations *locations,
				  const struct address *address)
{
	struct change *change = table_add(&locations->changes, address);

	if (change)
		change->repeats = REPEATS;
	locations_schedule(locations, &locations->announce,
			   locations->announced_ms + MIN_GAP_MS);
}

static void locations_withdraw(struct locations *locations,
			       struct location *location)
{
	locations_note_change(locations, &location->address);
	locations_remove(locations, location);
}

static void locations_review(struct timer *timer)
{
	struct locations *locations = container_of(timer, struct locations,
						   review);
	int64_t now_ms = locations_now_ms(locations);
	struct location *location;
	struct site *site;

	table_for_each(location, &locations->table) {
		if (location->site != &locations->own) {
			if (location->site->expires_ms <= now_ms)
				locations_remove(locations, location);
		} else if (now_ms - location->seen_ms >= UNSEEN_MS) {
			locations_withdraw(locations, location);
		} else if (now_ms - location->seen_ms >= PROBE_AFTER_MS) {
			locations->ops->probe(locations, location);
		}
	}
	table_for_each(site, &locations->sites)
		if (site->expires_ms <= now_ms)
			table_remove(&locations->sites, site);
	if (locations->table.count || locations->sites.count)
		node_start_timer(locations->service.node, timer, REVIEW_MS);
}

/* @location is NULL for a new address. Returns NULL if there is no room. */
static struct location *locations_claim(struct locations *locations,
					struct location *location,
					struct location claim)
{
	struct node *node = locations->service.node;

	if (locations->own.count >= LOCATION_MAX_OWN)
		location = NULL;
	else if (location)
		claim.seqno = location->seqno + 1;
	else
		location = table_add(&locations->table, &claim.address);
	if (!location) {
		node_count(node, NODE_TABLE_FULL);
		return NULL;
	}
	claim.site = &locations->own;
	claim.claimed_ms = node->now_ms;
	claim.seen_ms = node->now_ms;
	locations_set(locations, location, &claim);
	locations_note_change(locations, &claim.address);
	node_reduce_timer(node, &locations->review, REVIEW_MS);
	return location;
}

void locations_arrive(struct locations *locations, const uint8_t *link_address)
{
	struct location *location;

	table_for_each(location, &locations->table) {
		if (location->site == &locations->own ||
		    !location_is_of(location, link_address) ||
		    !locations_claim(locations, location, *location))
			continue;
		/* The client may have given this address up long ago. */
		location->seen_ms -= PROBE_AFTER_MS;
		locations->ops->probe(locations, location);
	}
}

/* Temporary IPv6 addresses come and go, so the longest unused makes way. */
static void locations_make_room(struct locations *locations,
				const uint8_t *link_address)
{
	struct location *location, *oldest = NULL;
	size_t count = 0;

	table_for_each(location, &locations->table) {
		if (location->site != &locations->own ||
		    !location_is_of(location, link_address))
			continue;
		count++;
		if (!oldest || location->seen_ms < oldest->seen_ms)
			oldest = location;
	}
	if (count >= LOCATION_MAX_PER_CLIENT)
		locations_withdraw(locations, oldest);
}

void locations_see(struct locations *locations, const uint8_t *link_address,
		   const struct address *address)
{
	struct location *location = table_find(&locations->table, address);
	struct location claim = { .address = *address };

	/* An address stays with the client that has it. */
	if (!locations_admit(locations, address) ||
	    !link_address_is_host(link_address) ||
	    (location && !location_is_of(location, link_address)))
		return;
	if (location && location->site == &locations->own) {
		location->seen_ms = locations_now_ms(locations);
		return;
	}
	memcpy(claim.link_address, link_address, LINK_ADDRESS_LENGTH);
	locations_make_room(locations, link_address);
	locations_claim(locations, location, claim);
}

static bool locations_are_full(const struct locations *locations)
{
	return locations->table.count - locations->own.count >=
	       LOCATION_MAX_LEARNT;
}

static void locations_learn(struct locations *locations,
			    struct location *location,
			    const struct location *claim)
{
	/* The claim may be from before a split, or the client back already. */
	bool may_be_here = location->site == &locations->own &&
			   location_is_of(location, claim->link_address) &&
			   locations_now_ms(locations) - location->claimed_ms >=
				   SETTLED_MS;

	locations_set(locations, location, claim);
	if (may_be_here)
		locations->ops->probe(locations, location);
}

static void reading_take_location(void *context, const struct location_row *row)
{
	const struct reading *reading = context;
	struct locations *locations = reading->locations;
	struct location claim = { .address = row->address,
				  .seqno = row->seqno,
				  .site = reading->site };
	struct location *location = table_find(&locations->table,
					       &row->address);

	memcpy(claim.link_address, row->link_address, LINK_ADDRESS_LENGTH);
	if (!locations_admit(locations, &row->address)) {
		node_count(locations->service.node, NODE_FOREIGN_ADDRESS);
		return;
	}
	if (!link_address_is_host(claim.link_address)) {
		if (location && location->site == claim.site)
			locations_remove(locations, location);
		return;
	}
	if (!location && !locations_are_full(locations))
		location = table_add(&locations->table, &row->address);
	if (!location)
		node_count(locations->service.node, NODE_TABLE_FULL);
	else if (!location->site || location->site == claim.site ||
		 location_beats(&claim, location))
		locations_learn(locations, location, &claim);
}

/* A list replaces all that its site has said about that range of addresses. */
static void reading_take_list(struct reading *reading,
			      const struct message *message,
			      const struct location_report *report)
{
	struct table *table = &reading->locations->table;
	struct location *location;

	table_for_each(location, table)
		location->is_unlisted =
			location->site == reading->site &&
			address_compare(&location->address, &report->after) >
				0 &&
			(address_is_any(&report->through) ||
			 address_compare(&location->address,
					 &report->through) <= 0);
	location_read_rows(message, reading_take_location, reading);
	table_for_each(location, table)
		if (location->is_unlisted)
			locations_remove(reading->locations, location);
}

static void locations_take_request(void *context,
				   const struct location_row *row)
{
	struct locations *locations = context;
	struct site *site = table_find(&locations->sites, &row->address);

	if (site)
		site->was_requested = site->requests;
	else if (locations->announced_ms &&
		 address_equal(&row->address, &locations->own.address))
		locations_schedule(locations, &locations->list,
				   locations->listed_ms + LIST_GAP_MS);
}

static void locations_take_report(struct locations *locations,
				  const struct message *message)
{
	struct node *node = locations->service.node;
	struct reading reading = { .locations = locations };
	struct location_report report;
	struct site *site;

	if (!location_read_report(message, &report))
		return;
	site = table_add(&locations->sites, &message->header.originator);
	if (!site) {
		node_count(node, NODE_TABLE_FULL);
		return;
	}
	site->expires_ms = node->now_ms +
			   (int64_t)FORGOTTEN *
				   MIN(report.interval_ms, MAX_INTERVAL_MS);
	node_reduce_timer(node, &locations->review, REVIEW_MS);
	reading.site = site;
	if (message->header.kind == LOCATION_LIST)
		reading_take_list(&reading, message, &report);
	else
		location_read_rows(message, reading_take_location, &reading);

	if (site->digest == report.digest || locations_are_full(locations)) {
		site->requests = 0;
		site->was_requested = false;
	} else if (message->header.kind == LOCATION_UPDATE) {
		site->requests = REQUESTS;
		locations_request_later(locations);
	}
}

static void locations_receive(struct service *service,
			      const struct neighbour_key *from,
			      const struct message *message)
{
	struct locations *locations = container_of(service, struct locations,
						   service);
	const struct message_header *header = &message->header;

	if (!node_is_mesh_address(service->node, &header->originator) ||
	    node_owns(service->node, &header->originator))
		return;
	if (header->kind == LOCATION_REQUEST)
		location_read_rows(message, locations_take_request, locations);
	else if (header->kind == LOCATION_UPDATE ||
		 header->kind == LOCATION_LIST)
		locations_take_report(locations, message);
}

static void locations_stop(struct service *service)
{
	struct locations *locations = container_of(service, struct locations,
						   service);

	table_clear(&locations->table);
	table_clear(&locations->sites);
	table_clear(&locations->changes);
}

void locations_start(struct locations *locations, struct node *node,
		     const struct location_ops *ops)
{
	*locations = (struct locations){
		.service = { .type = LOCATION_MESSAGE_TYPE,
			     .receive = locations_receive,
			     .stop = locations_stop },
		.ops = ops,
		.router = location_router(&node->setup.prefix),
		.own.address = *node_address(node),
		.announce.expire = locations_announce,
		.list.expire = locations_list,
		.request.expire = locations_request,
		.review.expire = locations_review,
	};
	table_init(&locations->table, sizeof(struct address),
		   sizeof(struct location),
		   LOCATION_MAX_LEARNT + LOCATION_MAX_OWN);
	table_init(&locations->sites, sizeof(struct address),
		   sizeof(struct site), LOCATION_MAX_SITES);
	table_init(&locations->changes, sizeof(struct address),
		   sizeof(struct change), LOCATION_MAX_OWN);
	service_start(&locations->service, node);
}
