package dev.stagebatch.examples.webshop;

import static dev.stagebatch.examples.webshop.Problems.notFound;
import static dev.stagebatch.examples.webshop.Product.CATEGORY;
import static dev.stagebatch.examples.webshop.Product.CENTS;
import static dev.stagebatch.examples.webshop.Product.NAME;
import static dev.stagebatch.examples.webshop.Product.PRODUCT;
import static dev.stagebatch.examples.webshop.Stock.STOCK;
import static org.springframework.http.HttpStatus.BAD_REQUEST;
import static org.springframework.http.HttpStatus.PRECONDITION_FAILED;
import static org.springframework.http.HttpStatus.PRECONDITION_REQUIRED;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.OperationResult;
import dev.stagebatch.Ordering;
import dev.stagebatch.Query;
import dev.stagebatch.Versioned;
import jakarta.validation.Valid;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.NotBlank;
import jakarta.validation.constraints.Positive;
import jakarta.validation.constraints.PositiveOrZero;
import jakarta.validation.constraints.Size;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.springframework.http.ResponseEntity;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

/** Lists, shows and edits products. */
@RestController
class Catalogue {
  private final MyClient client;

  Catalogue(MyClient client) {
    this.client = client;
  }

  record Offer(Product product, long inStock) {}

  record Listing(List<Offer> offers, long total) {}

  record Edit(
      @NotBlank @Size(max = 200) String name,
      @NotBlank @Size(max = 200) String category,
      @Positive @Max(100_000_000) long cents) {}

  @GetMapping("/products")
  @Transactional(readOnly = true) // reads the page, its stock and the total from one snapshot
  Listing list(
      @RequestParam Optional<String> category,
      @RequestParam Optional<Long> minCents,
      @RequestParam Optional<Long> maxCents,
      @RequestParam(defaultValue = "name") String sort,
      @RequestParam(defaultValue = "0") @PositiveOrZero int page,
      @RequestParam(defaultValue = "20") @Positive @Max(100) int size) {
    Query<Product> matches = Query.of(PRODUCT).orderBy(ordering(sort));
    matches = category.map(CATEGORY::is).map(matches::where).orElse(matches);
    matches = minCents.map(CENTS::atLeast).map(matches::where).orElse(matches);
    matches = maxCents.map(CENTS::atMost).map(matches::where).orElse(matches);

    List<Product> products = client.query(matches.skip((long) page * size).limit(size)).toList();
    Map<String, Stock> stock = client.findAll(STOCK, products.stream().map(Product::id).toList());
    return new Listing(
        products.stream().map(product -> offer(product, stock)).toList(), client.count(matches));
  }

  // snippet: webshop-etag
  @GetMapping("/products/{id}")
  ResponseEntity<Product> show(@PathVariable String id) {
    Versioned<Product> found =
        client.findVersioned(PRODUCT, id).orElseThrow(() -> notFound(PRODUCT.key(id)));
    return ResponseEntity.ok().eTag(Long.toString(found.version())).body(found.value());
  }

  @PutMapping("/products/{id}")
  ResponseEntity<Product> edit(
      @PathVariable String id,
      @RequestHeader("If-Match") Optional<String> eTag,
      @Valid @RequestBody Edit edit) {
    Product product = new Product(id, edit.name(), edit.category(), edit.cents());
    BatchRequest update = BatchRequest.builder().update(PRODUCT, product, versionIn(eTag)).build();
    OperationResult result = client.executeBatchRequest(update).results().toList().get(0);
    return ResponseEntity.ok().eTag(Long.toString(result.version())).body(product);
  }

  // end snippet

  private static Ordering ordering(String sort) {
    return switch (sort) {
      case "name" -> NAME.ascending();
      case "price" -> CENTS.ascending();
      case "-price" -> CENTS.descending();
      default -> throw new ResponseStatusException(BAD_REQUEST, "Sort by name, price or -price.");
    };
  }

  private static Offer offer(Product product, Map<String, Stock> stocks) {
    Stock stock = stocks.get(product.id());
    return new Offer(product, stock == null ? 0 : stock.units());
  }

  /** Returns the version in an ETag. It refuses 0, with which an update creates the product. */
  private static long versionIn(Optional<String> eTag) {
    String advice = "Send the product's ETag, with its quotes, as If-Match.";
    String tag = eTag.orElseThrow(() -> new ResponseStatusException(PRECONDITION_REQUIRED, advice));
    if (!tag.matches("\"[1-9][0-9]{0,17}\"")) {
      throw new ResponseStatusException(PRECONDITION_FAILED, advice);
    }
    return Long.parseLong(tag.replace("\"", ""));
  }
}
