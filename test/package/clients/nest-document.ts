// NestJS gathers the definitions of all schemas under their names, so those of a request and a response must not clash.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { Body, Controller, Module, Post } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import { ApiCreatedResponse, DocumentBuilder, SwaggerModule } from "@nestjs/swagger";
import { jsonCodec } from "fatewire/json";
import { Order } from "./shop.js";

const Orders = jsonCodec(Order);

@Controller("orders")
class OrdersController {
  @Post()
  @ApiCreatedResponse({ standardSchema: Orders.output })
  create(@Body({ schema: Orders }) order: Order): Order {
    return order;
  }
}

@Module({ controllers: [OrdersController] })
class ShopModule {}

const app = await NestFactory.create(ShopModule, { logger: ["error"] });
const document = SwaggerModule.createDocument(app, new DocumentBuilder().build());
writeFileSync("nest-shop.json", JSON.stringify(document));

const schemas = Object.entries(document.components?.schemas ?? {});
assert.deepEqual(Object.fromEntries(schemas.map(([name, schema]) => [name, "required" in schema && schema.required])), {
  CategoryInput: ["title"],
  Category: ["title", "parent", "children"],
});
