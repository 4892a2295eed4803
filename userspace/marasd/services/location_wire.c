// SPDX-License-Identifier: GPL-2.0-only
/* Writes and reads the location service's messages. */
#include "marasd/services/location_wire.h"

#include "marasd/services/tlv.h"

#define HOP_LIMIT 255

enum {
	TLV_INTERVAL = 130,
	TLV_DIGEST,
	TLV_AFTER,
	TLV_THROUGH,
};

enum {
	COLUMN_LINK_HIGH,
	COLUMN_LINK_LOW,
	COLUMN_SEQNO,
};

struct reading {
	location_row_reader *read;
	void *context;
};

static const struct message_layout *layout_of(enum location_kind kind)
{
	static const struct message_layout location = {
		3, { { 128, 2 }, { 129, 4 }, { 130, 2 } }
	};
	static const struct message_layout request = { 1, { { 150, 0 } } };

	return kind == LOCATION_REQUEST ? &request : &location;
}

static void batch_send(struct location_batch *batch, struct address through)
{
	struct location_report *report = &batch->report;
	struct message_writer writer;

	service_begin_flood(batch->service, &writer, batch->kind, HOP_LIMIT);
	if (batch->kind != LOCATION_REQUEST) {
		message_add_number(&writer, TLV_INTERVAL, report->interval_ms);
		message_add_number(&writer, TLV_DIGEST, report->digest);
	}
	if (batch->kind == LOCATION_LIST) {
		message_add_address(&writer, TLV_AFTER, &report->after);
		message_add_address(&writer, TLV_THROUGH, &through);
	}
	message_add_rows(&writer, layout_of(batch->kind), batch->rows,
			 batch->count);
	service_flood(batch->service, &writer);
	report->after = through;
	batch->count = 0;
}

void location_batch_add(struct location_batch *batch,
			const struct location_row *row)
{
	const uint8_t *link = row->link_address;

	if (batch->count == LOCATION_BATCH_ROWS)
		batch_send(batch, batch->rows[batch->count - 1].address);
	batch->rows[batch->count++] = (struct message_row){
		row->address,
		{ [COLUMN_LINK_HIGH] = link[0] << 8 | link[1],
		  [COLUMN_LINK_LOW] = (uint32_t)link[2] << 24 | link[3] << 16 |
				      link[4] << 8 | link[5],
		  [COLUMN_SEQNO] = row->seqno },
	};
}

void location_batch_end(struct location_batch *batch)
{
	batch_send(batch, (struct address){ 0 });
}

bool location_read_report(const struct message *message,
			  struct location_report *report)
{
	report->after = message_address(message, TLV_AFTER);
	report->through = message_address(message, TLV_THROUGH);
	return message_number(message, TLV_INTERVAL, &report->interval_ms) &&
	       message_number(message, TLV_DIGEST, &report->digest);
}

static void row_read(void *context, const struct message_row *columns)
{
	uint32_t high = columns->values[COLUMN_LINK_HIGH];
	uint32_t low = columns->values[COLUMN_LINK_LOW];
	const struct reading *reading = context;
	struct location_row row = {
		.address = columns->address,
		.link_address = { high >> 8, high, low >> 24, low >> 16,
				  low >> 8, low },
		.seqno = columns->values[COLUMN_SEQNO],
	};

	reading->read(reading->context, &row);
}

void location_read_rows(const struct message *message,
			location_row_reader *read, void *context)
{
	message_read_rows(message, layout_of(message->header.kind), row_read,
			  &(struct reading){ read, context });
}
