// SPDX-License-Identifier: GPL-2.0-only
/* Reads position reports in gpsd's JSON protocol, which gpsd_json(5) describes. */
#include "marasctl/record/gpsd.h"

#include <errno.h>
#include <math.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "marasctl/util/field.h"

#define RETRY_MS 10000
#define MODE_2D 2
#define READS_PER_CALL 16

static const char watch_request[] = "?WATCH={\"enable\":true,\"json\":true};\n";

static void gpsd_disconnect(struct gpsd *gpsd)
{
	close(gpsd->fd);
	gpsd->fd = -1;
}

static void gpsd_connect(struct gpsd *gpsd)
{
	struct sockaddr_in address = {
		.sin_family = AF_INET,
		.sin_port = htons(gpsd->port),
		.sin_addr.s_addr = htonl(INADDR_LOOPBACK),
	};

	gpsd->is_watching = false;
	gpsd->length = 0;
	gpsd->fd = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC,
			  0);
	if (gpsd->fd >= 0 &&
	    connect(gpsd->fd, (struct sockaddr *)&address, sizeof(address)) &&
	    errno != EINPROGRESS)
		gpsd_disconnect(gpsd);
}

static json_t *time_parse(const char *text)
{
	struct tm parts = { 0 };
	const char *rest = strptime(text, "%Y-%m-%dT%H:%M:%S", &parts);

	if (!rest)
		return NULL;
	return json_integer(
		(json_int_t)timegm(&parts) * 1000 +
		(*rest == '.' ? lround(1000 * strtod(rest, NULL)) : 0));
}

static json_t *fix_parse(const char *line, size_t length)
{
	json_auto_t *report = json_loadb(line, length, 0, NULL);
	json_t *altitude = json_object_get(report, "altMSL") ?:
				   json_object_get(report, "alt");
	double latitude, longitude;

	if (!field_is(report, "class", "TPV") ||
	    field_integer(report, "mode") < MODE_2D ||
	    json_unpack(report, "{sF sF}", "lat", &latitude, "lon",
			&longitude) ||
	    fabs(latitude) > 90 || fabs(longitude) > 180)
		return NULL;
	return json_pack("{sf sf sO* so*}", "latitude", latitude, "longitude",
			 longitude, "altitude_m",
			 json_is_number(altitude) ? altitude : NULL, "gps_ms",
			 time_parse(field_text(report, "time")));
}

static void gpsd_take(struct gpsd *gpsd, char byte, json_t **latest)
{
	json_t *fix;

	if (byte != '\n') {
		if (gpsd->length < sizeof(gpsd->line))
			gpsd->line[gpsd->length++] = byte;
		return;
	}
	fix = fix_parse(gpsd->line, gpsd->length);
	gpsd->length = 0;
	if (!fix)
		return;
	json_decref(*latest);
	*latest = fix;
}

json_t *gpsd_read(struct gpsd *gpsd, int64_t now_ms)
{
	json_t *latest = NULL;
	char bytes[4096];

	if (gpsd->port && gpsd->fd < 0 && now_ms >= gpsd->retry_ms) {
		gpsd->retry_ms = now_ms + RETRY_MS;
		gpsd_connect(gpsd);
	}
	if (gpsd->fd >= 0 && !gpsd->is_watching)
		gpsd->is_watching = send(gpsd->fd, watch_request,
					 strlen(watch_request),
					 MSG_NOSIGNAL) > 0;
	for (int i = 0; gpsd->fd >= 0 && i < READS_PER_CALL; i++) {
		ssize_t length = recv(gpsd->fd, bytes, sizeof(bytes), 0);

		if (length < 0 && errno == EAGAIN)
			break;
		if (length <= 0)
			gpsd_disconnect(gpsd);
		for (ssize_t j = 0; j < length; j++)
			gpsd_take(gpsd, bytes[j], &latest);
	}
	return latest;
}
