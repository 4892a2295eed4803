// SPDX-License-Identifier: GPL-2.0-only
/* Reads the tracks of a GPX 1.0 or 1.1 file. Routes and waypoints do not move. */
#include <expat.h>
#include <string.h>

#include "scenario/import/fixes.h"
#include "util/memory.h"
#include "util/text.h"

#define NAMESPACE_END '|'

/* How deep these elements lie. Extensions have others of the same names. */
enum {
	DEPTH_GPX = 1,
	DEPTH_TRACK,
	DEPTH_SEGMENT,
	DEPTH_POINT,
	DEPTH_TIME,
};

struct gpx {
	struct fixes *fixes;
	XML_Parser parser;
	bool has_failed, is_in_track, is_in_point;
	unsigned int depth, tracks;
	double latitude, longitude;
	/* The text since the last tag. */
	char text[SCENARIO_MAX_NAME_BYTES + 1];
	char name[SCENARIO_MAX_NAME_BYTES + 1];
	char time[SCENARIO_MAX_NAME_BYTES + 1];
};

static void gpx_check(struct gpx *gpx, int status)
{
	struct import *import = gpx->fixes->import;

	if (!status || gpx->has_failed)
		return;
	gpx->has_failed = true;
	origin_prefix((struct origin){ import->name,
				       XML_GetCurrentLineNumber(gpx->parser) },
		      import->error);
	XML_StopParser(gpx->parser, false);
}

static bool is_element(const struct gpx *gpx, const char *element,
		       unsigned int depth, const char *name)
{
	const char *local = strrchr(element, NAMESPACE_END);

	return !gpx->has_failed && gpx->depth == depth &&
	       !strcasecmp(local ? local + 1 : element, name);
}

static int read_attribute(const struct gpx *gpx, const char **attributes,
			  const char *name, double *number)
{
	while (*attributes && strcasecmp(*attributes, name) != 0)
		attributes += 2;
	return fixes_parse_number(name, *attributes ? attributes[1] : "",
				  number, gpx->fixes->import->error);
}

static void element_begins(void *context, const char *element,
			   const char **attributes)
{
	struct gpx *gpx = context;

	gpx->text[0] = '\0';
	if (++gpx->depth == DEPTH_GPX &&
	    !is_element(gpx, element, DEPTH_GPX, "gpx"))
		gpx_check(
			gpx,
			error_set(
				gpx->fixes->import->error,
				"this XML is not GPX; convert it, for example with gpsbabel"));
	if (is_element(gpx, element, DEPTH_TRACK, "trk")) {
		gpx->is_in_track = true;
		gpx->name[0] = '\0';
		if (gpx->tracks++)
			snprintf(gpx->name, sizeof(gpx->name), "track%u",
				 gpx->tracks);
	}
	if (!gpx->is_in_track ||
	    !is_element(gpx, element, DEPTH_POINT, "trkpt"))
		return;
	gpx->is_in_point = true;
	gpx->time[0] = '\0';
	gpx_check(gpx, read_attribute(gpx, attributes, "lat", &gpx->latitude) ||
			       read_attribute(gpx, attributes, "lon",
					      &gpx->longitude));
}

static void point_ends(struct gpx *gpx)
{
	struct fixes *fixes = gpx->fixes;

	gpx->is_in_point = false;
	if (!*gpx->time)
		fixes->skipped++;
	else
		gpx_check(gpx,
			  fixes_add_degrees(
				  fixes,
				  fixes->has_many_files ? NULL : gpx->name,
				  gpx->time, gpx->latitude, gpx->longitude));
}

static void element_ends(void *context, const char *element)
{
	struct gpx *gpx = context;

	if (gpx->is_in_track && is_element(gpx, element, DEPTH_SEGMENT, "name"))
		snprintf(gpx->name, sizeof(gpx->name), "%s",
			 text_trim(gpx->text));
	if (gpx->is_in_point && is_element(gpx, element, DEPTH_TIME, "time"))
		snprintf(gpx->time, sizeof(gpx->time), "%s",
			 text_trim(gpx->text));
	if (gpx->is_in_point && is_element(gpx, element, DEPTH_POINT, "trkpt"))
		point_ends(gpx);
	gpx->is_in_track &= gpx->depth != DEPTH_TRACK;
	gpx->depth--;
}

static void text_comes(void *context, const char *text, int length)
{
	struct gpx *gpx = context;

	/* Expat gives each line's end by itself. */
	if (length != 1 || *text != '\n')
		text_append(gpx->text, sizeof(gpx->text), "%.*s", length, text);
}

int gpx_read(struct fixes *fixes)
{
	struct import *import = fixes->import;
	const char *text = import->text + strspn(import->text, " \t\n");
	/* The text has been decoded, whatever its declaration says. */
	struct gpx gpx = { .fixes = fixes,
			   .parser = memory_require(XML_ParserCreateNS(
				   "UTF-8", NAMESPACE_END)) };

	import->scenario->format = "gpx";
	XML_SetUserData(gpx.parser, &gpx);
	XML_SetElementHandler(gpx.parser, element_begins, element_ends);
	XML_SetCharacterDataHandler(gpx.parser, text_comes);
	if (!XML_Parse(gpx.parser, text, (int)strlen(text), true) &&
	    !gpx.has_failed)
		gpx_check(&gpx, error_set(import->error,
					  "the XML is damaged or cut short: %s",
					  XML_ErrorString(XML_GetErrorCode(
						  gpx.parser))));
	XML_ParserFree(gpx.parser);
	return gpx.has_failed ? -1 : 0;
}
