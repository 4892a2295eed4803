// SPDX-License-Identifier: GPL-2.0-only
/* Sends, answers and relays remote reads. */
#include "marasd/services/remote.h"

#include <stdlib.h>
#include <sys/param.h>

#include "marasd/services/tlv.h"

#define FLOOD_HOP_LIMIT 255
#define PIECE_HOP_LIMIT 64
#define PIECE_LENGTH 1024
#define PIECES_PER_REQUEST 4
#define ANSWERS_PER_S 4
#define RELAYS_PER_S 64
/* After a piece, the time for the others of its request to come. */
#define NEXT_REQUEST_MS 250
#define RETRY_MS 700
#define TRIES 6
/* A relay of release 0.1.0 passes on only floods. */
#define TRIES_BEFORE_FLOOD 2
#define KEEP_MS 20000

enum {
	KIND_REQUEST,
	KIND_PIECE,
};

enum {
	TLV_TARGET = 129,
	TLV_ID,
	TLV_OFFSET,
	TLV_COMMAND,
	TLV_DESTINATION,
	TLV_FLOOD,
	TLV_LENGTH,
	TLV_BYTES,
};

/* What both kinds of message begin with. */
struct envelope {
	struct address target;
	uint32_t id;
	uint32_t offset;
};

struct piece {
	struct envelope envelope;
	uint32_t length;
	struct span bytes;
};

static void envelope_write(struct message_writer *writer,
			   const struct envelope *envelope)
{
	message_add_address(writer, TLV_TARGET, &envelope->target);
	message_add_number(writer, TLV_ID, envelope->id);
	message_add_number(writer, TLV_OFFSET, envelope->offset);
}

static void piece_write(struct message_writer *writer,
			const struct piece *piece)
{
	envelope_write(writer, &piece->envelope);
	message_add_number(writer, TLV_LENGTH, piece->length);
	message_add(writer, TLV_BYTES, piece->bytes.bytes, piece->bytes.length);
}

/* With no hop count, it is not taken for a flood. */
static void piece_send(struct remote *remote, const struct remote_path *path,
		       const struct piece *piece,
		       const struct address *originator, uint8_t hop_limit)
{
	struct message_writer writer;

	message_begin(&writer, REMOTE_MESSAGE_TYPE, address_length(originator),
		      &(struct message_header){ .kind = KIND_PIECE,
						.originator = *originator,
						.hop_limit = hop_limit });
	piece_write(&writer, piece);
	service_send(&remote->service, &path->parent, &writer);
}

/* A flooded piece costs every node its air, so a request gets only one. */
static void answer_send(struct remote *remote, struct remote_answer *answer)
{
	int count = answer->wants_flood ? 1 : PIECES_PER_REQUEST;
	struct piece piece = {
		.envelope = { answer->path.asker, answer->path.id,
			      answer->offset },
		.length = answer->length,
	};
	uint32_t *offset = &piece.envelope.offset;
	struct message_writer writer;

	for (; count-- && *offset < answer->length; *offset += PIECE_LENGTH) {
		piece.bytes = (struct span){
			(uint8_t *)answer->text + *offset,
			MIN(answer->length - *offset, PIECE_LENGTH),
		};
		if (!answer->wants_flood) {
			piece_send(remote, &answer->path, &piece,
				   node_address(remote->service.node),
				   PIECE_HOP_LIMIT);
			continue;
		}
		service_begin_flood(&remote->service, &writer, KIND_PIECE,
				    FLOOD_HOP_LIMIT);
		piece_write(&writer, &piece);
		service_flood(&remote->service, &writer);
	}
}

static void answer_clear(struct timer *expiry)
{
	struct remote_answer *answer =
		container_of(expiry, struct remote_answer, expiry);

	timer_stop(expiry);
	free(answer->text);
	*answer = (struct remote_answer){ .expiry.expire = answer_clear };
}

struct remote_answer *remote_next_answer(struct remote *remote)
{
	for (size_t i = 0; i < REMOTE_ANSWER_LIMIT; i++)
		if (remote->answers[i].needs_text)
			return &remote->answers[i];
	return NULL;
}

void remote_answer(struct remote *remote, struct remote_answer *answer,
		   char *text, size_t length)
{
	answer->needs_text = false;
	answer->text = text;
	answer->length = text ? MIN(length, REMOTE_MAX_LENGTH) : 0;
	answer_send(remote, answer);
}

static bool path_is(const struct remote_path *path, const struct address *asker,
		    uint32_t id)
{
	return path->id == id && address_equal(&path->asker, asker);
}

static struct remote_path *path_find(struct remote *remote,
				     const struct address *asker, uint32_t id)
{
	for (size_t i = 0; i < REMOTE_PATH_LIMIT; i++)
		if (path_is(&remote->paths[i], asker, id))
			return &remote->paths[i];
	return NULL;
}

static void path_store(struct remote *remote, const struct remote_path *path)
{
	struct remote_path *place = path_find(remote, &path->asker, path->id);

	if (!place)
		place = &remote->paths[remote->next_path++ % REMOTE_PATH_LIMIT];
	*place = *path;
}

static struct remote_answer *answer_find(struct remote *remote,
					 const struct remote_path *path)
{
	for (size_t i = 0; i < REMOTE_ANSWER_LIMIT; i++)
		if (path_is(&remote->answers[i].path, &path->asker, path->id))
			return &remote->answers[i];
	return NULL;
}

static struct remote_answer *answer_add(struct remote *remote,
					const struct message *message)
{
	struct remote_answer *answer =
		&remote->answers[remote->next_answer++ % REMOTE_ANSWER_LIMIT];
	struct span command = { 0 };

	answer_clear(&answer->expiry);
	message_find(message, TLV_COMMAND, &command);
	name_from_bytes(&answer->question.command, command.bytes,
			command.length);
	answer->question.destination = message_address(message,
						       TLV_DESTINATION);
	answer->needs_text = true;
	return answer;
}

static void request_receive(struct remote *remote,
			    const struct neighbour_key *from,
			    const struct message *message,
			    const struct envelope *envelope)
{
	struct remote_path path = { message->header.originator, envelope->id,
				    *from };
	struct remote_answer *answer = answer_find(remote, &path);
	struct node *node = remote->service.node;
	struct span flag;

	if (!node_owns(node, &envelope->target)) {
		path_store(remote, &path);
		return;
	}
	/* If the text is forgotten, a new one would not match the part that the asker has. */
	if ((!answer && envelope->offset) ||
	    !token_bucket_take(&remote->answer_limit, node, ANSWERS_PER_S))
		return;
	if (!answer)
		answer = answer_add(remote, message);
	answer->path = path;
	answer->offset = envelope->offset;
	answer->wants_flood = message_find(message, TLV_FLOOD, &flag);
	node_start_timer(node, &answer->expiry, KEEP_MS);
	answer_send(remote, answer);
}

void remote_read_forget(struct remote_read *read)
{
	timer_stop(&read->timer);
	free(read->text);
	table_remove(&read->remote->reads, read);
}

static void read_end(struct remote_read *read, enum remote_state state)
{
	read->state = state;
	node_start_timer(read->remote->service.node, &read->timer, KEEP_MS);
}

static void read_request(struct remote_read *read)
{
	const struct remote_question *question = &read->question;
	struct service *service = &read->remote->service;
	struct message_writer writer;

	read->wants_flood |= read->tries++ >= TRIES_BEFORE_FLOOD;
	service_begin_flood(service, &writer, KIND_REQUEST, FLOOD_HOP_LIMIT);
	envelope_write(&writer, &(struct envelope){ read->target, read->id,
						    read->received });
	message_add(&writer, TLV_COMMAND, question->command.text,
		    strlen(question->command.text));
	message_add_address(&writer, TLV_DESTINATION, &question->destination);
	if (read->wants_flood)
		message_add(&writer, TLV_FLOOD, "", 0);
	service_flood(service, &writer);
	node_start_timer(service->node, &read->timer, RETRY_MS);
}

static void read_due(struct timer *timer)
{
	struct remote_read *read = container_of(timer, struct remote_read,
						timer);

	if (read->state != REMOTE_WAITING)
		remote_read_forget(read);
	else if (read->tries == TRIES)
		read_end(read, REMOTE_FAILED);
	else
		read_request(read);
}

struct remote_read *remote_read(struct remote *remote, uint32_t id,
				const struct address *target,
				const struct remote_question *question)
{
	struct remote_read *read = table_add(&remote->reads, &id);

	if (!read || read->remote)
		return read;
	read->remote = remote;
	read->target = *target;
	read->question = *question;
	read->timer.expire = read_due;
	read_request(read);
	return read;
}

/* Pieces are taken only in order, and the next request asks for the rest. */
static void read_take(struct remote_read *read, const struct piece *piece)
{
	if (read->state != REMOTE_WAITING ||
	    piece->envelope.offset != read->received)
		return;
	if (!read->text) {
		read->text = malloc(piece->length);
		read->length = piece->length;
	}
	if (!read->text || piece->length != read->length)
		return;
	memcpy(read->text + read->received, piece->bytes.bytes,
	       piece->bytes.length);
	read->received += piece->bytes.length;
	read->tries = 0;
	if (read->received == read->length)
		read_end(read, REMOTE_DONE);
	else
		node_start_timer(read->remote->service.node, &read->timer,
				 NEXT_REQUEST_MS);
}

static bool piece_read(struct piece *piece, const struct message *message)
{
	return message_number(message, TLV_LENGTH, &piece->length) &&
	       message_find(message, TLV_BYTES, &piece->bytes) &&
	       piece->length <= REMOTE_MAX_LENGTH &&
	       piece->envelope.offset < piece->length &&
	       piece->bytes.length ==
		       MIN(piece->length - piece->envelope.offset,
			   PIECE_LENGTH);
}

static void piece_receive(struct remote *remote, const struct message *message,
			  const struct envelope *envelope)
{
	struct remote_read *read = table_find(&remote->reads, &envelope->id);
	const struct remote_path *path = path_find(remote, &envelope->target,
						   envelope->id);
	const struct message_header *header = &message->header;
	struct piece piece = { .envelope = *envelope };
	struct node *node = remote->service.node;

	if (!piece_read(&piece, message))
		return;
	if (read && node_is_self(node, &envelope->target))
		read_take(read, &piece);
	else if (path && !header->has_hop_count && header->hop_limit > 1 &&
		 token_bucket_take(&remote->relay_limit, node, RELAYS_PER_S))
		piece_send(remote, path, &piece, &header->originator,
			   header->hop_limit - 1);
}

static void remote_receive(struct service *service,
			   const struct neighbour_key *from,
			   const struct message *message)
{
	struct remote *remote = container_of(service, struct remote, service);
	struct envelope envelope = { .target = message_address(message,
							       TLV_TARGET) };

	if (!node_is_mesh_address(service->node, &message->header.originator) ||
	    !node_is_mesh_address(service->node, &envelope.target) ||
	    !message_number(message, TLV_ID, &envelope.id) ||
	    !message_number(message, TLV_OFFSET, &envelope.offset))
		return;
	if (message->header.kind == KIND_REQUEST)
		request_receive(remote, from, message, &envelope);
	else if (message->header.kind == KIND_PIECE)
		piece_receive(remote, message, &envelope);
}

static void remote_stop(struct service *service)
{
	struct remote *remote = container_of(service, struct remote, service);
	struct remote_read *read;

	table_for_each(read, &remote->reads)
		free(read->text);
	table_clear(&remote->reads);
	for (size_t i = 0; i < REMOTE_ANSWER_LIMIT; i++)
		answer_clear(&remote->answers[i].expiry);
}

void remote_start(struct remote *remote, struct node *node)
{
	*remote = (struct remote){ .service = { .type = REMOTE_MESSAGE_TYPE,
						.receive = remote_receive,
						.stop = remote_stop } };
	table_init(&remote->reads, sizeof(uint32_t), sizeof(struct remote_read),
		   REMOTE_READ_LIMIT);
	service_start(&remote->service, node);
}
