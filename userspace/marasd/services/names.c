// SPDX-License-Identifier: GPL-2.0-only
/* Sends and answers queries for names, and remembers the answers. */
#include "marasd/services/names.h"

#include <sys/param.h>

#define NAMES_HOP_LIMIT 255
#define ENTRY_LIFETIME_MS 600000
/* For how long the same question is not put again. */
#define LOOKUP_LIFETIME_MS 60000
#define UNKNOWN_NAME_LIFETIME_MS 5000
#define LOOKUP_TRIES 4
#define RETRY_MS 500
#define QUERY_STEP_MS 100
/* Together these keep the answers below FLOODS_PER_S. */
#define QUERIES_PER_S 4
#define QUERY_ADDRESSES 16
#define SPREAD_PER_ADDRESS_MS 10
#define ANSWER_PAUSE_MS 400

enum {
	KIND_QUERY,
	KIND_ANSWER,
};

enum {
	TLV_NAME = 129,
};

static const struct message_layout address_layout;

struct lookup {
	struct name_question question;
	int64_t started_ms;
	/* When it is tried next or, once it has ended, forgotten. */
	int64_t due_ms;
	unsigned int tries;
	bool has_ended;
};

static struct names *names_of(struct service *service)
{
	return container_of(service, struct names, service);
}

static bool message_name(const struct message *message, struct name *name)
{
	struct span value = { 0 };

	message_find(message, TLV_NAME, &value);
	return name_from_bytes(name, value.bytes, value.length);
}

static void message_add_name(struct message_writer *writer,
			     const struct name *name)
{
	message_add(writer, TLV_NAME, name->text, strlen(name->text));
}

/* A full table gives up its oldest, so that invented names block no lookup. */
static void entry_store(struct names *names, const struct address *address,
			const struct name *name, int64_t heard_ms)
{
	struct name_entry *entry, *oldest = NULL;

	if (names->entries.count == names->entries.limit &&
	    !table_find(&names->entries, address)) {
		table_for_each(entry, &names->entries)
			if (!oldest || entry->heard_ms < oldest->heard_ms)
				oldest = entry;
		table_remove(&names->entries, oldest);
		node_count(names->service.node, NODE_TABLE_FULL);
	}
	entry = table_add(&names->entries, address);
	if (entry)
		*entry = (struct name_entry){ *address, *name, heard_ms };
}

void names_set_own(struct names *names, const struct name *name)
{
	const struct address *self = node_address(names->service.node);
	struct name_entry *entry = table_find(&names->entries, self);

	if (*name->text)
		entry_store(names, self, name, TIME_NEVER);
	else if (entry)
		table_remove(&names->entries, entry);
}

const struct name *names_own(const struct names *names)
{
	const struct name_entry *entry =
		table_find(&names->entries, node_address(names->service.node));

	return entry ? &entry->name : NULL;
}

bool names_is_shared(const struct names *names, const struct name_entry *entry)
{
	const struct name_entry *other;

	table_for_each(other, &names->entries)
		if (other != entry && name_equal(&other->name, &entry->name))
			return true;
	return false;
}

void names_expire(struct names *names)
{
	int64_t now_ms = node_now_ms(names->service.node);
	struct name_entry *entry;
	struct lookup *lookup;

	table_for_each(entry, &names->entries)
		if (entry->heard_ms < now_ms - ENTRY_LIFETIME_MS)
			table_remove(&names->entries, entry);
	table_for_each(lookup, &names->lookups)
		if (lookup->has_ended && lookup->due_ms <= now_ms)
			table_remove(&names->lookups, lookup);
}

static void answer_due(struct timer *timer)
{
	struct names *names = container_of(timer, struct names, answer);
	const struct name *own = names_own(names);
	struct message_writer writer;

	if (own) {
		service_begin_flood(&names->service, &writer, KIND_ANSWER,
				    names->answer_hop_limit);
		message_add_name(&writer, own);
		service_flood(&names->service, &writer);
	}
	names->answered_ms = node_now_ms(names->service.node);
	names->answer_hop_limit = 0;
}

struct query_reading {
	const struct node *node;
	unsigned int count;
	bool is_for_self;
};

static void query_read_row(void *context, const struct message_row *row)
{
	struct query_reading *reading = context;

	reading->count++;
	reading->is_for_self |= node_is_self(reading->node, &row->address);
}

static void query_receive(struct names *names, const struct message *message)
{
	const struct message_header *header = &message->header;
	bool is_local = header->hop_limit == 1 && !header->hop_count;
	struct node *node = names->service.node;
	struct query_reading reading = { .node = node };
	const struct name *own = names_own(names);
	int64_t delay_ms;
	struct name name;

	message_read_rows(message, &address_layout, query_read_row, &reading);
	if (!own || !(reading.is_for_self ||
		      (message_name(message, &name) && name_equal(&name, own))))
		return;
	delay_ms = prng_below(&node->services->prng,
			      reading.count * SPREAD_PER_ADDRESS_MS + 1);
	if (names->answered_ms)
		delay_ms = MAX(delay_ms, names->answered_ms + ANSWER_PAUSE_MS -
						 node_now_ms(node));
	names->answer_hop_limit |= is_local ? 1 : NAMES_HOP_LIMIT;
	node_reduce_timer(node, &names->answer, delay_ms);
}

static bool names_relays(struct service *service, const struct message *message)
{
	struct name name;

	return message->header.kind != KIND_ANSWER ||
	       message_name(message, &name);
}

static void names_receive(struct service *service,
			  const struct neighbour_key *from,
			  const struct message *message)
{
	const struct address *originator = &message->header.originator;
	struct node *node = service->node;
	struct name name;

	if (!node_is_mesh_address(node, originator) ||
	    node_owns(node, originator))
		return;
	if (message->header.kind == KIND_QUERY)
		query_receive(names_of(service), message);
	else if (message->header.kind != KIND_ANSWER)
		return;
	else if (message_name(message, &name))
		entry_store(names_of(service), originator, &name,
			    node_now_ms(node));
	else
		node_count(node, NODE_MALFORMED);
}

static void lookup_end(struct names *names, struct lookup *lookup,
		       int64_t lifetime_ms)
{
	lookup->has_ended = true;
	lookup->due_ms = node_now_ms(names->service.node) + lifetime_ms;
}

/*
 * A known bearer of the name that stays silent while another answers has most
 * likely changed its address. If none answers, the last address is of more use
 * than no address.
 */
static void lookup_review_name(struct names *names, struct lookup *lookup)
{
	bool is_last = lookup->tries == LOOKUP_TRIES;
	unsigned int answered = 0, silent = 0;
	struct name_entry *entry;

	table_for_each(entry, &names->entries)
		if (name_equal(&entry->name, &lookup->question.name)) {
			answered += entry->heard_ms >= lookup->started_ms;
			silent += entry->heard_ms < lookup->started_ms;
		}
	if (!is_last && (!answered || silent))
		return;
	table_for_each(entry, &names->entries)
		if (answered && entry->heard_ms < lookup->started_ms &&
		    name_equal(&entry->name, &lookup->question.name))
			table_remove(&names->entries, entry);
	lookup_end(names, lookup,
		   answered ? LOOKUP_LIFETIME_MS : UNKNOWN_NAME_LIFETIME_MS);
}

/* Returns whether the lookup needs a query now. */
static bool lookup_review(struct names *names, struct lookup *lookup)
{
	if (lookup->has_ended ||
	    lookup->due_ms > node_now_ms(names->service.node))
		return false;
	if (*lookup->question.name.text) {
		if (lookup->tries)
			lookup_review_name(names, lookup);
	} else if (lookup->tries == LOOKUP_TRIES ||
		   table_find(&names->entries, &lookup->question.address)) {
		lookup_end(names, lookup, LOOKUP_LIFETIME_MS);
	}
	return !lookup->has_ended;
}

/* A first query that asks only about neighbours is not relayed. */
static void query_send(struct names *names, struct lookup **lookups,
		       size_t count)
{
	const struct name *name = &lookups[0]->question.name;
	struct message_row rows[QUERY_ADDRESSES];
	struct node *node = names->service.node;
	struct message_writer writer;
	bool is_local = true;

	for (size_t i = 0; i < count; i++) {
		rows[i].address = lookups[i]->question.address;
		is_local &= !lookups[i]->tries &&
			    node_find_neighbour(node, &rows[i].address);
		lookups[i]->tries++;
		lookups[i]->due_ms = node_now_ms(node) + RETRY_MS;
	}
	service_begin_flood(&names->service, &writer, KIND_QUERY,
			    is_local ? 1 : NAMES_HOP_LIMIT);
	if (*name->text)
		message_add_name(&writer, name);
	else
		message_add_rows(&writer, &address_layout, rows, count);
	service_flood(&names->service, &writer);
}

/* The table gives lookups by name first, and each takes a query of its own. */
static void query_due(struct timer *timer)
{
	struct names *names = container_of(timer, struct names, query);
	struct lookup *lookup, *due[QUERY_ADDRESSES];
	struct node *node = names->service.node;
	size_t count = 0, room = QUERY_ADDRESSES;

	table_for_each(lookup, &names->lookups) {
		if (lookup_review(names, lookup) && count < room) {
			due[count++] = lookup;
			room = *lookup->question.name.text ? 1 : room;
		}
		if (!lookup->has_ended)
			node_reduce_timer(node, timer, QUERY_STEP_MS);
	}
	if (count &&
	    token_bucket_take(&names->query_limit, node, QUERIES_PER_S))
		query_send(names, due, count);
}

bool names_look_up(struct names *names, const struct name_question *question)
{
	struct node *node = names->service.node;
	struct lookup *lookup;

	if (!*question->name.text &&
	    (!node_is_mesh_address(node, &question->address) ||
	     node_owns(node, &question->address) ||
	     table_find(&names->entries, &question->address)))
		return false;
	lookup = table_add(&names->lookups, question);
	if (!lookup) {
		node_count(node, NODE_TABLE_FULL);
		return false;
	}
	if (!lookup->started_ms) {
		lookup->started_ms = node_now_ms(node);
		if (!timer_is_running(&names->query))
			node_start_timer(node, &names->query, 0);
	}
	return !lookup->has_ended;
}

static void names_stop(struct service *service)
{
	table_clear(&names_of(service)->entries);
	table_clear(&names_of(service)->lookups);
}

void names_start(struct names *names, struct node *node)
{
	*names = (struct names){
		.service = { .type = NAMES_MESSAGE_TYPE,
			     .receive = names_receive,
			     .relays = names_relays,
			     .stop = names_stop },
		.query.expire = query_due,
		.answer.expire = answer_due,
	};
	table_init(&names->entries, sizeof(struct address),
		   sizeof(struct name_entry), NAMES_LIMIT);
	table_init(&names->lookups, sizeof(struct name_question),
		   sizeof(struct lookup), NAMES_LOOKUP_LIMIT);
	service_start(&names->service, node);
}
